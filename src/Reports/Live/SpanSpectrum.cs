using PolActors.Readout.Noise;

namespace PolActors.Reports.Live;

/// <summary>A signal's one-sided PSD over a span, averaged in bins of 1/48 octave.</summary>
/// <param name="IsOfExcerpts">Whether the span was too long to be read whole.</param>
internal sealed record SpanSpectrum(double[] FrequencyHz, double[] Psd, bool IsOfExcerpts)
{
    /// <summary>A lenient convention, so that a lossy link still shows a spectrum.</summary>
    public const double MaxFlaggedFraction = 0.25;

    private const int MaxSegment = 1 << 14, MaxExcerpts = 16, MaxExcerptLength = 1 << 16, BinsPerOctave = 48;

    public static SpanSpectrum Of(Signal signal, RunSpan span)
    {
        var range = signal.In(span);
        var plan = WelchPlan.Fitting(range.Length, times: 4, MaxSegment, signal.RateHz) with
        {
            Removed = Trend.Line,
            MaxFlaggedFraction = MaxFlaggedFraction,
        };
        var (welch, buffer) = (new Welch(plan), new double[Math.Min(range.Length, MaxExcerptLength)]);
        var excerpts = (int)Math.Min(MaxExcerpts, 1 + (range.Length - 1) / MaxExcerptLength);
        var spectrum = welch.Psd([]);
        for (var excerpt = 0; excerpt < excerpts; excerpt++)
        {
            var part = range.Part(excerpt, excerpts);
            var samples = buffer.AsSpan(0, (int)Math.Min(part.Length, buffer.Length));
            signal.Read(part.First, samples);
            spectrum = spectrum.PooledWith(welch.Psd(samples));
        }

        // Detrending takes power from the first two modes, and Nyquist has half a mode's share.
        var bins = Enumerable.Range(2, plan.ModeCount - 3).GroupBy(k => (int)(BinsPerOctave * Math.Log2(k))).ToArray();
        return new(
            [.. bins.Select(bin => bin.Average() * plan.RateHz / plan.SegmentLength)],
            [.. bins.Select(bin => bin.Average(k => spectrum.Psd[k]))],
            range.Length > MaxExcerpts * MaxExcerptLength);
    }
}
