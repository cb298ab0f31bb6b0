using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Studies.Running;
using PolActors.Studies.Surveys;
using static PolActors.Reports.Pages.NumberFormat;

namespace PolActors.Studies.Convergence;

/// <summary>The convergence of the paper's Jacobi solver (section 3.3), compared with PCG.</summary>
internal sealed class ConvergenceStudy : IStudy
{
    /// <summary>A convention: an rms error of 0.1 of the pixel noise adds 1% to the map's variance.</summary>
    private const double MaxDistanceInNoise = 0.1;

    /// <summary>Of the reference solution. A convention: ten times the floor of single-precision products.</summary>
    private const double MaxRelativeResidual = 1e-5;

    public string Name => "convergence";

    public string Title => "Convergence of the map-maker";

    public async Task<StudyResult> RunAsync(StudyContext context)
    {
        var survey = ShallowSurvey.For(context);
        context.Display.Say("Simulating the run, and estimating its noise.");
        var streams = context.Simulate(survey.Instrument(isNoisy: true), survey.Sky(context.Seed), survey.Hours);
        await using var runner =
            context.CreateRunner(new ChunkedRun(streams, survey.MapNside, ChunkRange.Cover(streams)));
        var first = await MapSolve.RunAsync(runner, new SolveOptions());
        var field = new Field(first.Map);
        var jacobi = await SolverHistory.RecordAsync(context, runner, SolverKind.Jacobi, first.Chunks, field);
        var pcg = await SolverHistory.RecordAsync(context, runner, SolverKind.Pcg, first.Chunks, field);
        var reference = await MapSolve.RunAsync(runner, SolverHistory.Options(SolverKind.Pcg, first.Chunks));
        return new StudyResult(
            $"{survey.Description} Each solver starts from zero, under the noise estimated from the run.",
            [
                Narrowing(jacobi), LargeScalesLast(jacobi, field.Multipoles), PolarizationLast(jacobi),
                PcgIsFaster(jacobi, pcg, field.NoiseOfQ(first.Map), reference.Iterations[^1].RelativeResidual),
                .. JacobiExample.Claims(),
            ],
            [.. ConvergenceFigures.Of(jacobi, pcg, field.Multipoles)]);
    }

    private static Claim Narrowing(SolverHistory jacobi)
    {
        double[] Widths(Func<FieldMap, double[]> part) =>
            [.. jacobi.Steps.Select(step => part(step.Correction).RootMeanSquare())];
        static bool Falls(double[] widths) => widths.Zip(widths.Skip(1)).All(next => next.Second < next.First);

        var (i, q) = (Widths(map => map.I), Widths(map => map.Q));
        return new Claim(
            "The corrections to I and Q narrow from iteration 5 through 10, 20 and 40 to 80.",
            $"Their rms is {string.Join(", ", i.Select(Rounded))} µK in I, and "
                + $"{string.Join(", ", q.Select(Rounded))} µK in Q. Each must be under the one before.",
            Falls(i) && Falls(q))
        {
            Values =
            [
                .. jacobi.Steps.Zip(i, (step, rms) => ($"i_rms_uk_at_{step.Iteration}", rms)),
                .. jacobi.Steps.Zip(q, (step, rms) => ($"q_rms_uk_at_{step.Iteration}", rms)),
            ],
        };
    }

    private static Claim LargeScalesLast(SolverHistory jacobi, double[] multipoles)
    {
        var third = multipoles.Length / 3;
        double Ratio(Func<BandPowers, double[]> part) => jacobi.Steps
            .Select(step => part(step.Change)[..third].Average() / part(step.Change)[^third..].Average())
            .GeometricMean();

        var (tt, ee, bb) = (Ratio(all => all.TT), Ratio(all => all.EE), Ratio(all => all.BB));
        return new Claim(
            "The largest scales converge last.",
            $"An iteration changes the bands up to ℓ = {multipoles[third - 1]:0} by a share that is "
                + $"{Rounded(tt)} (TT), {Rounded(ee)} (EE) and {Rounded(bb)} (BB) times that of the bands from "
                + $"ℓ = {multipoles[^third]:0}. Each must be over 1.",
            tt > 1 && ee > 1 && bb > 1)
        {
            Values = [("tt_ratio", tt), ("ee_ratio", ee), ("bb_ratio", bb)],
            Explanation = "These ratios, like the next claim's, are geometric means over the five iterations shown.",
        };
    }

    private static Claim PolarizationLast(SolverHistory jacobi)
    {
        double Ratio(Func<BandPowers, double[]> part) =>
            jacobi.Steps.Select(step => part(step.Change).Average() / step.Change.TT.Average()).GeometricMean();

        var (ee, bb) = (Ratio(all => all.EE), Ratio(all => all.BB));
        return new Claim(
            "Polarization converges later than temperature.",
            $"The share by which an iteration changes EE is {Rounded(ee)} times that of TT, and for BB {Rounded(bb)}. "
                + "Each must be over 1.",
            ee > 1 && bb > 1)
        {
            Values = [("ee_ratio", ee), ("bb_ratio", bb)],
        };
    }

    /// <param name="residual">
    /// |Aᵀ N⁻¹ (d − A m)| / |Aᵀ N⁻¹ d| at PCG's last map. Distances are taken from that map, so without this a PCG
    /// that stalled at once would seem the fastest.
    /// </param>
    internal static Claim PcgIsFaster(SolverHistory jacobi, SolverHistory pcg, double noiseMicroK, double residual)
    {
        double[] Distances(SolverHistory history) =>
            [.. history.DistancesFrom(pcg.Maps[^1], map => map.Polarization).Select(rms => rms / noiseMicroK)];

        var (slow, fast) = (Distances(jacobi), Distances(pcg));
        var needed = Array.FindLastIndex(fast, share => share >= MaxDistanceInNoise) + 2;
        return new Claim(
            "PCG, the default of map, needs under half of Jacobi's iterations.",
            $"Its Q and U are within {MaxDistanceInNoise} of the pixel noise of the solution after {needed} "
                + $"iterations. Jacobi's are {Rounded(slow[^1])} of it away after {slow.Length}. The solution's "
                + $"relative residual is {residual:0.0e0} (limit {MaxRelativeResidual:0e0}).",
            2 * needed <= slow.Length && slow[2 * needed - 1] >= MaxDistanceInNoise && residual < MaxRelativeResidual)
        {
            Values =
                [("pcg_iterations", needed), ("jacobi_distance_in_noise", slow[^1]), ("relative_residual", residual)],
            IsOurs = true,
        };
    }
}
