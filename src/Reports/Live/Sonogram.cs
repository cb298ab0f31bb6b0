using PolActors.Readout.Noise;

namespace PolActors.Reports.Live;

/// <summary>One signal's spectrum against time, in columns that divide its samples in a span evenly.</summary>
/// <param name="Decibels">
/// Of the PSD, row by row from Nyquist down, without zero frequency. NaN where too much was flagged or lost.
/// </param>
/// <param name="StepHz">The lowest row's frequency, and the distance between rows.</param>
/// <param name="IsOfExcerpts">Whether the span was too long to be read whole.</param>
internal sealed record Sonogram(double[] Decibels, RunSpan Span, double StepHz, bool IsOfExcerpts)
{
    public const int Columns = 190;

    private const int MaxSegment = 512, MaxPerColumn = 4096;

    public int Rows => Decibels.Length / Columns;

    public static Sonogram Of(Signal signal, RunSpan span)
    {
        var range = signal.In(span);
        var plan = WelchPlan.Fitting(range.Length, times: 16, MaxSegment, signal.RateHz) with
        {
            Removed = Trend.Line,
            MaxFlaggedFraction = SpanSpectrum.MaxFlaggedFraction,
        };
        var (welch, rows) = (new Welch(plan), plan.ModeCount - 1);
        var length = Math.Min(range.Length / Columns + plan.SegmentLength, Math.Min(MaxPerColumn, range.Length));
        var (samples, image) = (new double[length], new double[rows * Columns]);
        for (var column = 0; column < Columns; column++)
        {
            var part = range.Part(column, Columns);
            var centred = part.First + (part.Length - length) / 2;
            signal.Read(Math.Clamp(centred, range.First, range.End - length), samples);
            var psd = welch.Psd(samples).Psd;
            for (var row = 0; row < rows; row++)
            {
                image[row * Columns + column] = 10 * Math.Log10(psd[rows - row]);
            }
        }

        return new(
            image,
            new(range.First / signal.RateHz, range.End / signal.RateHz),
            plan.RateHz / plan.SegmentLength,
            range.Length > Columns * MaxPerColumn);
    }

    /// <summary>The colours span the 2nd to the 99.9th percentile, by convention. Null if there is no value.</summary>
    public (double Min, double Max)? ColorRange()
    {
        var sorted = Array.FindAll(Decibels, double.IsFinite);
        Array.Sort(sorted);
        return sorted.Length > 0 && sorted[sorted.Length / 50] is var min
            ? (min, Math.Max(min + 1, sorted[^(1 + sorted.Length / 1000)]))
            : null;
    }
}
