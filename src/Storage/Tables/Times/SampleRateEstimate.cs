using System.Globalization;

namespace PolActors.Storage.Tables.Times;

/// <summary>
/// The sample rate from a column of times: the reciprocal of the mean step, without outliers if those are a few gaps or
/// restarts. The thresholds are heuristics.
/// </summary>
/// <param name="Unevenness">A clause that says how the times are uneven. Null if they are even.</param>
internal sealed record SampleRateEstimate(double RateHz, string? Unevenness)
{
    // As fractions of a step. A lost or a repeated row changes a step by 1, well past MaxInlierDeviation.
    private const double MaxJitter = 0.05;
    private const double MaxInlierDeviation = 0.49;

    // Even times rounded to a resolution q have steps that differ by q, and stay within q of a straight line.
    private const double MaxResolution = 0.35;
    private const double RoundingMargin = 1.01;

    private const double MaxOutliersPerInlier = 0.1;
    private const double MaxRateAdjustment = 1e-4;
    private const int MaxStepsSorted = 10_000;

    /// <summary>Null if the times do not advance. NaN stands for a time that is not known.</summary>
    public static SampleRateEstimate? Of(double[] seconds)
    {
        var (first, last) = (Array.FindIndex(seconds, double.IsFinite), Array.FindLastIndex(seconds, double.IsFinite));
        if (first == last)
        {
            return null;
        }

        var (mean, median) = ((seconds[last] - seconds[first]) / (last - first), MedianStep(seconds));
        var (minStep, maxStep, maxResidual, inlierSum) = (double.MaxValue, double.MinValue, 0.0, 0.0);
        var (inliers, outliers, firstOutlier) = (0, 0, 0);
        for (var row = first + 1; row <= last; row++)
        {
            var step = seconds[row] - seconds[row - 1];
            if (!double.IsFinite(step))
            {
                continue;
            }

            (minStep, maxStep) = (Math.Min(minStep, step), Math.Max(maxStep, step));
            maxResidual = Math.Max(maxResidual, Math.Abs(seconds[row] - seconds[first] - (mean * (row - first))));
            (inliers, inlierSum, outliers, firstOutlier) = Math.Abs(step - median) < MaxInlierDeviation * median
                ? (inliers + 1, inlierSum + step, outliers, firstOutlier)
                : (inliers, inlierSum, outliers + 1, outliers == 0 ? row : firstOutlier);
        }

        // A few gaps or restarts say nothing of the rate. Coarse or irregular times give only its mean.
        var isCoarse = minStep == 0 && maxResidual <= RoundingMargin * maxStep;
        var hasBreaks = outliers > 0 && inliers > 0 && !isCoarse
            && (minStep < 0 || outliers <= Math.Max(1, MaxOutliersPerInlier * inliers));
        var periodS = hasBreaks ? inlierSum / inliers : mean;
        if (periodS is not (> 1e-300 and < 1e300) || (minStep < 0 && outliers > inliers))
        {
            return null;
        }

        var isRounded = outliers == 0 && maxStep - minStep < MaxResolution * periodS
            && maxResidual <= RoundingMargin * (maxStep - minStep);
        var isEven = isRounded || maxStep - minStep <= 2 * MaxJitter * periodS;

        // The rate's relative error, if the first and last times are each off by the largest residual.
        var tolerance = hasBreaks ? 0 : Math.Min(MaxRateAdjustment, 2 * maxResidual / (mean * (last - first)));
        var where = outliers == 0
            ? ""
            : $", with {outliers} far from the usual, the first before row {firstOutlier + 1} of the data";
        return new SampleRateEstimate(
            RoundToFewestDigits(1 / periodS, tolerance),
            isEven ? null : FormattableString.Invariant($"its steps run from {minStep:G4} to {maxStep:G4} s{where}"));
    }

    /// <summary>The rate with the fewest digits, in itself or in its period, within this fraction.</summary>
    public static double RoundToFewestDigits(double rateHz, double tolerance = 0) => Enumerable.Range(1, 12)
        .SelectMany(digits => new[] { Round(rateHz, digits), Round(1 / Round(1 / rateHz, digits), 15) })
        .FirstOrDefault(simple => Math.Abs((simple / rateHz) - 1) <= Math.Max(tolerance, 1e-11), rateHz);

    private static double Round(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static double MedianStep(double[] seconds)
    {
        // Blocks of consecutive steps are sampled, because single steps at a stride could alias a pattern of rounding.
        const int BlockLength = 100;
        var stride = Math.Max(1, seconds.Length / MaxStepsSorted) * BlockLength;
        double[] steps =
        [
            .. Enumerable.Range(0, (seconds.Length / stride) + 1)
                .SelectMany(block => Enumerable.Range((block * stride) + 1, BlockLength))
                .Where(row => row < seconds.Length).Select(row => seconds[row] - seconds[row - 1])
                .Where(double.IsFinite).Order(),
        ];
        return steps.Length > 0 ? steps[(steps.Length - 1) / 2] : double.NaN;
    }
}
