using System.Numerics.Tensors;

namespace PolActors.Readout.Instruments;

/// <summary>A bipolar converter in two's complement. Its step is the channel's volts per count.</summary>
internal sealed record Adc(int Bits)
{
    public int MinCount => -1 << (Bits - 1);

    public int GreatestCount => ~MinCount;

    /// <summary>The step that makes the converter span −range to +range.</summary>
    public double VoltsPerCountFor(double rangeV) => rangeV / -(double)MinCount;

    /// <summary>Rounds each value to the nearest code, and flags the rails, which stand for any input beyond.</summary>
    public void Convert(Span<double> counts, Span<bool> flags)
    {
        var (least, greatest) = ((double)MinCount, (double)GreatestCount);
        TensorPrimitives.Round(counts, counts);
        for (var i = 0; i < counts.Length; i++)
        {
            if (counts[i] <= least || counts[i] >= greatest)
            {
                (counts[i], flags[i]) = (Math.Clamp(counts[i], least, greatest), true);
            }
        }
    }
}
