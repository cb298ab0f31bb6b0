using MathNet.Numerics.Statistics;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Studies.Running;
using PolActors.Studies.Surveys;

namespace PolActors.Studies.Convergence;

/// <summary>What one iteration did to the map.</summary>
/// <param name="Change">|ΔC_ℓ| / C_ℓ, each summed over a band first.</param>
internal sealed record Stage(int Iteration, FieldMap Correction, BandPowers Change);

/// <summary>A solver's way from an empty map, under fixed noise.</summary>
/// <param name="Maps">After each iteration, from the first.</param>
internal sealed record SolverHistory(string Name, IReadOnlyList<FieldMap> Maps, IReadOnlyList<Stage> Stages)
{
    /// <summary>Those of the paper's figure.</summary>
    private static readonly int[] Shown = [5, 10, 20, 40, 80];

    public static async Task<SolverHistory> RecordAsync(
        StudyContext context, IStepRunner runner, SolverKind solver, IReadOnlyList<ChunkNoise> noise, Field field)
    {
        var (name, maps) = (solver == SolverKind.Pcg ? "PCG" : "Jacobi", new List<FieldMap>());
        var options = new SolveOptions
        {
            Solver = solver,
            SkyModel = SkyModel.Smooth,
            Passes = 1,
            FixedNoise = noise,
            MaxIterations = Shown[^1],
            Tolerance = 0,
        };
        await MapSolve.WatchAsync(runner, options, (iteration, map) =>
        {
            maps.Add(field.Cut(map()));
            context.Display.Report(name, (double)iteration / Shown[^1]);
        });

        Stage StageAt(int iteration)
        {
            var (before, after) = (field.Spectra(maps[iteration - 2]), field.Spectra(maps[iteration - 1]));
            double[] Change(Func<BandPowers, double[]> part) =>
                [.. part(before).Zip(part(after), (old, now) => Math.Abs(now - old) / now)];
            var change = new BandPowers(Change(all => all.TT), Change(all => all.EE), Change(all => all.BB));
            return new Stage(iteration, maps[iteration - 1] - maps[iteration - 2], change);
        }

        return new SolverHistory(name, maps, [.. Shown.Where(iteration => iteration <= maps.Count).Select(StageAt)]);
    }

    /// <summary>The rms distance from a map after each iteration, in µK.</summary>
    public double[] DistancesFrom(FieldMap solution, Func<FieldMap, double[]> part) =>
        [.. Maps.Select(map => part(map - solution).RootMeanSquare())];
}
