namespace PolActors.Readout.Instruments;

/// <summary>A bipolar converter in two's complement. Its step is the channel's volts per count.</summary>
internal sealed record Adc(int Bits)
{
    public int LeastCount => -1 << (Bits - 1);

    public int GreatestCount => ~LeastCount;

    /// <summary>The step that makes the converter span −range to +range.</summary>
    public double VoltsPerCountFor(double rangeV) => rangeV / -(double)LeastCount;

    /// <summary>The nearest code. Beyond the range, that is a rail.</summary>
    public int Convert(double counts) => (int)Math.Clamp(Math.Round(counts), LeastCount, GreatestCount);

    /// <summary>A code at either end stands for any input beyond it, so it cannot be trusted.</summary>
    public bool IsAtRail(int count) => count <= LeastCount || count >= GreatestCount;
}
