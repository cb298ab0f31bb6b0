namespace PolActors.Readout.Noise.Measuring;

/// <summary>A flagged or missing sample reads as NaN.</summary>
internal delegate void SampleReader(long first, Span<double> samples);

/// <summary>Evenly spaced samples, read a piece at a time.</summary>
internal sealed record SampleStream(long Length, double RateHz, SampleReader Read)
{
    public static SampleStream Of(ReadOnlyMemory<double> samples, double rateHz) =>
        new(samples.Length, rateHz, (first, into) => samples.Span.Slice((int)first, into.Length).CopyTo(into));
}
