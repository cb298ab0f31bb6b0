using System.Numerics.Tensors;

namespace PolActors.Readout.Instruments;

/// <summary>A bipolar analog-to-digital converter in two's complement.</summary>
internal sealed record Adc(int Bits)
{
    // Over 32 random codes, a working bit stays constant with a probability of 2⁻³¹.
    private const int MinCodes = 32;

    public int MinCount => -1 << (Bits - 1);

    public int MaxCount => ~MinCount;

    /// <summary>The step that makes the converter span −range to +range.</summary>
    public double VoltsPerCountFor(double rangeV) => rangeV / -(double)MinCount;

    /// <summary>Rounds each value to the nearest code, and flags the rails, which stand for any input beyond.</summary>
    public void Convert(Span<double> counts, Span<bool> flags)
    {
        var (min, max) = ((double)MinCount, (double)MaxCount);
        TensorPrimitives.Round(counts, counts);
        for (var i = 0; i < counts.Length; i++)
        {
            if (counts[i] <= min || counts[i] >= max)
            {
                (counts[i], flags[i]) = (Math.Clamp(counts[i], min, max), true);
            }
        }
    }

    /// <summary>The bits that never change in a sweep through zero, which in two's complement toggles all.</summary>
    /// <returns>Null if the sweep gave too few codes to tell. A missing bit reads low.</returns>
    public StuckBit[]? FindStuckBits(IEnumerable<double> counts)
    {
        var codes = counts.Where(double.IsFinite).Select(count => (long)Math.Round(count)).ToHashSet();
        if (codes.Count < Math.Min(MinCodes, 1L << (Bits / 2)))
        {
            return null;
        }

        var (everHigh, alwaysHigh) = (codes.Aggregate((a, b) => a | b), codes.Aggregate((a, b) => a & b));
        return
        [
            .. Enumerable.Range(0, Bits).Where(bit => ((everHigh ^ alwaysHigh) >> bit & 1) == 0)
                .Select(bit => new StuckBit(bit, IsHigh: (alwaysHigh >> bit & 1) == 1)),
        ];
    }
}
