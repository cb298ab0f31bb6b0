using System.Runtime.CompilerServices;

namespace PolActors.Reports.Live;

/// <summary>Min-max decimation: the extremes of each bin of samples, so that a spike survives any zoom.</summary>
/// <param name="First">A multiple of the width, so that a bin holds the same samples as the span moves.</param>
/// <param name="Width">The samples in each bin.</param>
internal sealed record Envelope(long First, long Width, Extremes[] Bins)
{
    /// <summary>Below 1 if a long span is still being read. The bins that are left are empty.</summary>
    public double FractionRead { get; init; } = 1;

    /// <summary>The middle of a bin, in samples.</summary>
    public double CentreOf(int bin) => First + bin * Width + (Width - 1) / 2.0;

    public static Envelope Empty(long first, long width, long binCount) =>
        new(first, width, [.. Enumerable.Repeat(Extremes.None, (int)binCount)]);

    /// <summary>Takes in samples that lie within its bins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long first, ReadOnlySpan<double> samples)
    {
        while (!samples.IsEmpty)
        {
            var (bin, offset) = Math.DivRem(first - First, Width);
            var count = (int)Math.Min(samples.Length, Width - offset);
            var (min, max, hasGap) = Bins[bin];
            foreach (var value in samples[..count])
            {
                if (double.IsFinite(value))
                {
                    (min, max) = (value < min ? value : min, value > max ? value : max);
                }
                else
                {
                    hasGap = true;
                }
            }

            Bins[bin] = new(min, max, hasGap);
            samples = samples[count..];
            first += count;
        }
    }

    /// <summary>Takes in the overlapping part of another, whose width divides this one's.</summary>
    public void Add(Envelope finer)
    {
        for (var k = 0; k < finer.Bins.Length; k++)
        {
            if (finer.First + k * finer.Width - First is >= 0 and var offset && offset / Width < Bins.Length)
            {
                Bins[offset / Width] = Bins[offset / Width].With(finer.Bins[k]);
            }
        }
    }
}

/// <summary>Of a bin's good samples. Both are infinite if it has none.</summary>
/// <param name="HasGap">Whether any sample is flagged or lost.</param>
internal readonly record struct Extremes(double Min, double Max, bool HasGap)
{
    public static Extremes None => new(double.PositiveInfinity, double.NegativeInfinity, HasGap: false);

    public Extremes With(Extremes other) =>
        new(Math.Min(Min, other.Min), Math.Max(Max, other.Max), HasGap || other.HasGap);
}
