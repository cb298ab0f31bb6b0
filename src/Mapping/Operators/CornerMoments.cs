using System.Runtime.CompilerServices;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Operators;

/// <summary>Zᵀ B Z for a B that is a 3×3 block at each point, summed cell by cell.</summary>
internal sealed class CornerMoments(CoarseGrid grid)
{
    private const int Pairs = CoarseGrid.Corners * (CoarseGrid.Corners + 1) / 2;

    private readonly SymmetricBlock[] _sums = new SymmetricBlock[Pairs * grid.CellCount];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in Stencil at, in SymmetricBlock block)
    {
        var sums = _sums.AsSpan(Pairs * at.Cell, Pairs);
        ReadOnlySpan<double> weights = [at.Weights.X, at.Weights.Y, at.Weights.Z, at.Weights.W];
        for (int a = 0, pair = 0; a < weights.Length; a++)
        {
            for (var b = a; b < weights.Length; b++, pair++)
            {
                sums[pair] += block * (weights[a] * weights[b]);
            }
        }
    }

    /// <summary>Adds to the upper triangle of a square matrix with three rows for each node.</summary>
    /// <param name="placeOf">Where a node of the grid lies in the matrix; it must keep their order.</param>
    public void AddTo(Span<double> matrix, int nodeCount, Func<int, int> placeOf)
    {
        for (var cell = 0; cell < grid.CellCount; cell++)
        {
            var nodes = grid.NodesOf(cell);
            for (int a = 0, pair = Pairs * cell; a < nodes.Length; a++)
            {
                for (var b = a; b < nodes.Length; b++, pair++)
                {
                    for (var stokes = 0; stokes < 3 && _sums[pair] != default; stokes++)
                    {
                        var row = matrix[(((3 * placeOf(nodes[a]) + stokes) * nodeCount + placeOf(nodes[b])) * 3)..];
                        var (i, q, u) = _sums[pair].Column(stokes);
                        (row[0], row[1], row[2]) = (row[0] + i, row[1] + q, row[2] + u);
                    }
                }
            }
        }
    }
}
