namespace PolActors.Readout.Instruments;

/// <summary>Finds the bits of a converter that never change while its input sweeps through zero.</summary>
internal static class ConverterBits
{
    // Through so many levels, a sound bit stays as it is by chance once in 2³¹.
    private const int MinLevels = 32;

    /// <summary>In two's complement such a sweep moves every bit, however small. A missing bit reads low.</summary>
    /// <returns>Null if the sweep gave too few codes to tell.</returns>
    public static StuckBit[]? Stuck(IEnumerable<double> counts, Adc adc)
    {
        var codes = counts.Where(double.IsFinite).Select(count => (long)Math.Round(count)).ToHashSet();
        if (codes.Count < Math.Min(MinLevels, 1L << (adc.Bits / 2)))
        {
            return null;
        }

        var (everHigh, alwaysHigh) = (codes.Aggregate((a, b) => a | b), codes.Aggregate((a, b) => a & b));
        return
        [
            .. Enumerable.Range(0, adc.Bits).Where(bit => ((everHigh ^ alwaysHigh) >> bit & 1) == 0)
                .Select(bit => new StuckBit(bit, IsHigh: (alwaysHigh >> bit & 1) == 1)),
        ];
    }
}
