using MathNet.Numerics.Statistics;
using PolActors.Numerics.LinearAlgebra;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Transfer;

/// <summary>
/// The faults of a driven record that show in the time domain. Every limit here is a convention, and none
/// stands for a false-alarm rate.
/// </summary>
internal static class RecordChecks
{
    private const int MinSamples = 64;
    private const double MaxRejectedFraction = 0.3;
    private const double MaxDistortion = 0.02;

    public static FitWarning? BeforeFit(double[] drive, double[] output)
    {
        var good = Enumerable.Range(0, drive.Length).Where(t => double.IsFinite(drive[t] + output[t])).ToList();
        if (good.Count < Math.Max(MinSamples, drive.Length / 2))
        {
            return FitWarning.TooLittleCoverage(
                $"Only {good.Count} of {drive.Length} samples are good. A fit needs half, and {MinSamples}.");
        }

        if (good.TrueForAll(t => drive[t] == drive[good[0]]))
        {
            return FitWarning.NoSignal($"No signal: the drive never changes. Check which field is the drive.");
        }

        return good.TrueForAll(t => output[t] == output[good[0]])
            ? FitWarning.NoSignal($"No signal: the output stays at {output[good[0]]:g6}. It is dead, or saturated.")
            : null;
    }

    /// <summary>Samples that pile up at the highest or the lowest value, as noise would not let them.</summary>
    public static FitWarning? Saturation(double[] output, double[] residuals)
    {
        var values = Array.FindAll(output, double.IsFinite);
        var scatter = residuals.Where(double.IsFinite).StandardDeviation();
        var (low, high) = (values.Min(), values.Max());
        var (belowHigh, aboveLow) = (values.Where(v => v < high).Max(), values.Where(v => v > low).Min());
        foreach (var (rail, next) in new[] { (high, belowHigh), (low, aboveLow) })
        {
            var count = values.Count(value => value == rail);
            var piledUp = count > Math.Max(5 + 0.002 * values.Length, 3 * values.Count(value => value == next));

            // Dropouts lie far from all else, and a settled record with no noise fits to its last digit.
            var gap = Math.Abs(rail - next);
            var isRail = gap < 2 * scatter || (count > 0.25 * values.Length && gap > 0.02 * (high - low));
            if (piledUp && isRail && scatter > 2e-4 * (high - low))
            {
                return FitWarning.Saturated(
                    $"Saturated: {count} of {values.Length} samples sit at the rail, {rail:g6}. Lower the drive.");
            }
        }

        return null;
    }

    /// <summary>The distortion is the rms of the part of the residuals that a cubic in the model explains.</summary>
    public static FitWarning? Misfit(double[] model, double[] residuals, int rejected)
    {
        if (rejected > MaxRejectedFraction * model.Length)
        {
            return FitWarning.ModelDoesNotFit($"The model does not fit {rejected} of {model.Length} samples.");
        }

        var good = Enumerable.Range(0, model.Length).Where(t => double.IsFinite(residuals[t])).ToList();
        var (mean, rms) = model.MeanStandardDeviation();
        double[] level = [.. good.Select(t => (model[t] - mean) / rms)], kept = [.. good.Select(t => residuals[t])];
        var cubic = new NormalEquations(
            [[.. level.Select(_ => 1.0)], level, [.. level.Select(x => x * x)], [.. level.Select(x => x * x * x)]]);
        var noise = cubic.Residuals(kept, cubic.Solve(kept)).Variance();
        var distortion = Math.Sqrt(Math.Max(0, kept.Variance() - noise));
        return distortion > MaxDistortion * rms && distortion * distortion > noise / 2
            ? FitWarning.ModelDoesNotFit(
                $"The model does not fit: the output is distorted by {distortion / rms:0.0%}, as if near saturation.")
            : null;
    }
}
