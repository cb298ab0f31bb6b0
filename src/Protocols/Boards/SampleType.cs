namespace PolActors.Protocols.Boards;

/// <summary>How a board writes one value. The numbers are the codes of the wire protocol.</summary>
internal enum SampleType : byte
{
    U8 = 1,
    I8 = 2,
    U16 = 3,
    I16 = 4,
    U24 = 5,
    I24 = 6,
    U32 = 7,
    I32 = 8,
    U64 = 9,
    I64 = 10,
    F32 = 11,
    F64 = 12,
}

internal static class SampleTypes
{
    public static int WireBytes(this SampleType type) => type switch
    {
        SampleType.U8 or SampleType.I8 => 1,
        SampleType.U16 or SampleType.I16 => 2,
        SampleType.U24 or SampleType.I24 => 3,
        SampleType.U32 or SampleType.I32 or SampleType.F32 => 4,
        _ => 8,
    };

    /// <summary>In memory and on disk, a 24-bit value is widened to 32 bits.</summary>
    public static int StoredBytes(this SampleType type) => type.WireBytes() == 3 ? 4 : type.WireBytes();

    public static bool IsFloat(this SampleType type) => type is SampleType.F32 or SampleType.F64;

    /// <summary>The least and the greatest value: an ADC's rails.</summary>
    public static (double Min, double Greatest) Range(this SampleType type)
    {
        var steps = Math.ScaleB(1, 8 * type.WireBytes());
        return type switch
        {
            SampleType.F32 or SampleType.F64 => (double.NegativeInfinity, double.PositiveInfinity),
            SampleType.U8 or SampleType.U16 or SampleType.U24 or SampleType.U32 or SampleType.U64 => (0, steps - 1),
            _ => (-steps / 2, (steps / 2) - 1),
        };
    }
}
