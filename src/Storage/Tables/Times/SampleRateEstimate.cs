using System.Globalization;

namespace PolActors.Storage.Tables.Times;

/// <summary>The rate that a column of times gives.</summary>
/// <param name="Unevenness">A clause that says how the times are uneven. Null if they are even.</param>
internal sealed record SampleRateEstimate(double RateHz, string? Unevenness)
{
    private const double EvenWithin = 0.05;
    private const double MaxGaps = 0.1;
    private const double MaxRounding = 1e-4;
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
        var (least, greatest, strayed, typicalSum) = (double.MaxValue, double.MinValue, 0.0, 0.0);
        var (usual, odd, firstOdd) = (0, 0, 0);
        for (var row = first + 1; row <= last; row++)
        {
            var step = seconds[row] - seconds[row - 1];
            if (!double.IsFinite(step))
            {
                continue;
            }

            (least, greatest) = (Math.Min(least, step), Math.Max(greatest, step));
            strayed = Math.Max(strayed, Math.Abs(seconds[row] - seconds[first] - (mean * (row - first))));
            (usual, typicalSum, odd, firstOdd) = Math.Abs(step - median) < 0.49 * median
                ? (usual + 1, typicalSum + step, odd, firstOdd)
                : (usual, typicalSum, odd + 1, odd == 0 ? row : firstOdd);
        }

        // A few gaps or restarts say nothing of the rate. Coarse or irregular times give only its mean.
        var isCoarse = least == 0 && strayed <= 1.01 * greatest;
        var hasBreaks = odd > 0 && usual > 0 && !isCoarse && (least < 0 || odd <= Math.Max(1, MaxGaps * usual));
        var period = hasBreaks ? typicalSum / usual : mean;
        if (period is not (> 1e-300 and < 1e300) || (least < 0 && odd > usual))
        {
            return null;
        }

        var isRounded = odd == 0 && greatest - least < 0.35 * period && strayed <= 1.01 * (greatest - least);
        var isEven = isRounded || greatest - least <= 2 * EvenWithin * period;
        var doubt = hasBreaks ? 0 : Math.Min(MaxRounding, 2 * strayed / (mean * (last - first)));
        var where = odd == 0 ? "" : $", with {odd} far from the usual, the first before row {firstOdd + 1} of the data";
        return new SampleRateEstimate(
            Simplest(1 / period, doubt),
            isEven ? null : FormattableString.Invariant($"its steps run from {least:G4} to {greatest:G4} s{where}"));
    }

    /// <summary>The rate with the fewest digits, in itself or in its period, within this fraction.</summary>
    public static double Simplest(double rateHz, double doubt = 0) => Enumerable.Range(1, 12)
        .SelectMany(digits => new[] { Round(rateHz, digits), Round(1 / Round(1 / rateHz, digits), 15) })
        .FirstOrDefault(simple => Math.Abs((simple / rateHz) - 1) <= Math.Max(doubt, 1e-11), rateHz);

    private static double Round(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static double MedianStep(double[] seconds)
    {
        // Stretches of neighbours, because single steps at a stride could all fall on a pattern of rounding.
        const int Stretch = 100;
        var stride = Math.Max(1, seconds.Length / MaxStepsSorted) * Stretch;
        double[] steps =
        [
            .. Enumerable.Range(0, (seconds.Length / stride) + 1)
                .SelectMany(interval => Enumerable.Range((interval * stride) + 1, Stretch))
                .Where(row => row < seconds.Length).Select(row => seconds[row] - seconds[row - 1])
                .Where(double.IsFinite).Order(),
        ];
        return steps.Length > 0 ? steps[(steps.Length - 1) / 2] : double.NaN;
    }
}
