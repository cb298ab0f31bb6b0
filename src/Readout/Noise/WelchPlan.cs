using System.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>How a stream is cut into segments, each of which gets a periodic Hann window.</summary>
/// <param name="SegmentLength">A power of two, at least <see cref="MinLength"/>.</param>
internal sealed record WelchPlan(int SegmentLength, double RateHz)
{
    public const int MinLength = 8;

    /// <summary>From the start of one segment to the next.</summary>
    public int Step { get; init; } = SegmentLength / 2;

    public Trend Removed { get; init; } = Trend.Mean;

    /// <summary>
    /// A segment with more flagged samples than this is left out. The others are bridged, which can bias a white
    /// spectrum by up to 2.5 times the share flagged, and fills in a deep stop band.
    /// </summary>
    public double MaxFlaggedShare { get; init; } = 0.02;

    /// <summary>From zero frequency to Nyquist.</summary>
    public int ModeCount => SegmentLength / 2 + 1;

    /// <summary>The longest segments that fit so many times end to end, within the limits of length.</summary>
    public static WelchPlan Fitting(long sampleCount, int times, int maxLength, double rateHz) =>
        new(1 << BitOperations.Log2((ulong)Math.Clamp(sampleCount / times, MinLength, maxLength)), rateHz);

    public double[] FrequencyHz() => [.. Enumerable.Range(0, ModeCount).Select(k => k * RateHz / SegmentLength)];

    public int SegmentsIn(int sampleCount) =>
        sampleCount < SegmentLength ? 0 : 1 + (sampleCount - SegmentLength) / Step;
}
