using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Studies.Running;
using PolActors.Studies.Surveys;

namespace PolActors.Studies.Convergence;

/// <summary>The change that one iteration makes to the map.</summary>
/// <param name="Change">|ΔC_ℓ| / C_ℓ, each summed over a band first.</param>
internal sealed record IterationChange(int Iteration, FieldMap Correction, BandPowers Change);

/// <summary>A solver's iterates, from a zero map and with fixed noise spectra.</summary>
/// <param name="Maps">After each iteration, from the first.</param>
internal sealed record SolverHistory(string Name, IReadOnlyList<FieldMap> Maps, IReadOnlyList<IterationChange> Steps)
{
    /// <summary>Those of the paper's figure.</summary>
    private static readonly int[] PlottedIterations = [5, 10, 20, 40, 80];

    /// <summary>One pass of a fixed length, so that both solvers have the same equations.</summary>
    public static SolveOptions Options(SolverKind solver, IReadOnlyList<ChunkNoise> noise) => new()
    {
        Solver = solver,
        SkyModel = SkyModel.Smooth,
        Passes = 1,
        FixedNoise = noise,
        MaxIterations = PlottedIterations[^1],
        Tolerance = 0,
    };

    public static async Task<SolverHistory> RecordAsync(
        StudyContext context, IStepRunner runner, SolverKind solver, IReadOnlyList<ChunkNoise> noise, Field field)
    {
        var (name, maps) = (solver == SolverKind.Pcg ? "PCG" : "Jacobi", new List<FieldMap>());
        await MapSolve.WatchAsync(runner, Options(solver, noise), (iteration, map) =>
        {
            maps.Add(field.Extract(map()));
            context.Display.Report(name, (double)iteration / PlottedIterations[^1]);
        });

        IterationChange ChangeAt(int iteration)
        {
            var (before, after) = (field.Spectra(maps[iteration - 2]), field.Spectra(maps[iteration - 1]));
            double[] Change(Func<BandPowers, double[]> part) =>
                [.. part(before).Zip(part(after), (old, now) => Math.Abs(now - old) / now)];
            var change = new BandPowers(Change(all => all.TT), Change(all => all.EE), Change(all => all.BB));
            return new IterationChange(iteration, maps[iteration - 1] - maps[iteration - 2], change);
        }

        return new SolverHistory(
            name, maps, [.. PlottedIterations.Where(iteration => iteration <= maps.Count).Select(ChangeAt)]);
    }

    /// <summary>The rms distance from a map after each iteration, in µK.</summary>
    public double[] DistancesFrom(FieldMap solution, Func<FieldMap, double[]> part) =>
        [.. Maps.Select(map => part(map - solution).RootMeanSquare())];
}
