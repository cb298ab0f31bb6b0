namespace PolActors.Numerics.Fourier;

/// <summary>
/// A logarithmic grid of 32 cells an octave, up to Nyquist. A cell's number is the leading bits of its frequency as a
/// float, so finding it for each slot of a transform costs a shift.
/// </summary>
internal static class FrequencyCells
{
    public const int PerOctave = 32;
    public const int Count = Octaves * PerOctave;

    private const int Octaves = 26;
    private const int DroppedBits = 23 - 5;
    private const int FirstCell = (127 - 1 - Octaves) * PerOctave;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Of(float signedCycles) =>
        ((BitConverter.SingleToInt32Bits(signedCycles) & int.MaxValue) >> DroppedBits) - FirstCell;

    /// <summary>In cycles a sample.</summary>
    public static double LowerEdge(int cell) => BitConverter.Int32BitsToSingle((cell + FirstCell) << DroppedBits);

    /// <summary>In cycles a sample.</summary>
    public static double Centre(int cell) => (LowerEdge(cell) + LowerEdge(cell + 1)) / 2;

    /// <summary>The first mode at or above a cell's lower edge, in a transform of this length.</summary>
    public static int FirstMode(int cell, int length) => (int)Math.Ceiling(LowerEdge(cell) * length - 0.5);

    /// <summary>Gives each slot the value of its cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Spread(ReadOnlySpan<float> cellValues, RealFourier fourier, Span<float> slotValues)
    {
        var cycles = fourier.SlotCycles;
        for (var slot = 0; slot < cycles.Length; slot++)
        {
            slotValues[slot] = cellValues[Of(cycles[slot])];
        }
    }
}
