using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Tests.Solving;

public class IterativeSolverTests
{
    [Fact]
    public void Jacobi_finds_a_stable_relaxation_where_one_would_diverge()
    {
        // Eigenvalues 2.8, 0.1 and 0.1, so any relaxation over 2 / 2.8 diverges.
        var system = new SymmetricBlock(1, 0.9, 0.9, 1, 0.9, 1);
        var (b0, b1, b2) = system.Times(1, -2, 3);
        var solver = new IterativeSolver(SolverKind.Jacobi, new PixelMatrices([new(1, 0, 0, 1, 0, 1)]), [b0, b1, b2]);
        var map = new double[3];

        for (var iteration = 0; iteration < 300; iteration++)
        {
            var (i, q, u) = system.Times(solver.Direction[0], solver.Direction[1], solver.Direction[2]);
            solver.Advance([i, q, u], map);
        }

        Assert.InRange(solver.Relaxation, 0.3, 2 / 2.8);
        Assert.Equal([1, -2, 3], map, (a, b) => Math.Abs(a - b) < 1e-3);
    }
}
