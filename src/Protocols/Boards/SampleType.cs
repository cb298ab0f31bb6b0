using System.Numerics;
using System.Runtime.InteropServices;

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

    /// <summary>The minimum and maximum values: an ADC's rails.</summary>
    public static (double Min, double Max) Range(this SampleType type)
    {
        var levels = Math.ScaleB(1, 8 * type.WireBytes());
        return type switch
        {
            SampleType.F32 or SampleType.F64 => (double.NegativeInfinity, double.PositiveInfinity),
            SampleType.U8 or SampleType.U16 or SampleType.U24 or SampleType.U32 or SampleType.U64 => (0, levels - 1),
            _ => (-levels / 2, (levels / 2) - 1),
        };
    }
}

/// <summary>Converts between numbers and stored samples, which are little-endian like every CPU we run on.</summary>
internal static class SampleConversion
{
    /// <summary>Fills the destination from the first stored samples, as a C cast would.</summary>
    public static void Decode<T>(this SampleType type, ReadOnlySpan<byte> stored, Span<T> destination)
        where T : INumberBase<T>
    {
        switch (type)
        {
            case SampleType.U8: Cast<byte, T>(stored, destination); break;
            case SampleType.I8: Cast<sbyte, T>(stored, destination); break;
            case SampleType.U16: Cast<ushort, T>(stored, destination); break;
            case SampleType.I16: Cast<short, T>(stored, destination); break;
            case SampleType.U24 or SampleType.U32: Cast<uint, T>(stored, destination); break;
            case SampleType.I24 or SampleType.I32: Cast<int, T>(stored, destination); break;
            case SampleType.U64: Cast<ulong, T>(stored, destination); break;
            case SampleType.I64: Cast<long, T>(stored, destination); break;
            case SampleType.F32: Cast<float, T>(stored, destination); break;
            default: Cast<double, T>(stored, destination); break;
        }
    }

    /// <summary>Stores the values. An integer type is rounded, and clipped to its range.</summary>
    public static void Encode(this SampleType type, ReadOnlySpan<double> values, Span<byte> stored)
    {
        switch (type)
        {
            case SampleType.U8: Quantize<byte>(type, values, stored); break;
            case SampleType.I8: Quantize<sbyte>(type, values, stored); break;
            case SampleType.U16: Quantize<ushort>(type, values, stored); break;
            case SampleType.I16: Quantize<short>(type, values, stored); break;
            case SampleType.U24 or SampleType.U32: Quantize<uint>(type, values, stored); break;
            case SampleType.I24 or SampleType.I32: Quantize<int>(type, values, stored); break;
            case SampleType.U64: Quantize<ulong>(type, values, stored); break;
            case SampleType.I64: Quantize<long>(type, values, stored); break;
            case SampleType.F32:
                Cast<double, float>(
                    MemoryMarshal.AsBytes(values), MemoryMarshal.Cast<byte, float>(stored)[..values.Length]);
                break;
            default: MemoryMarshal.AsBytes(values).CopyTo(stored); break;
        }
    }

    private static void Cast<TFrom, TTo>(ReadOnlySpan<byte> stored, Span<TTo> destination)
        where TFrom : struct, INumberBase<TFrom>
        where TTo : INumberBase<TTo>
    {
        var source = MemoryMarshal.Cast<byte, TFrom>(stored)[..destination.Length];
        for (var i = 0; i < destination.Length; i++)
        {
            destination[i] = TTo.CreateTruncating(source[i]);
        }
    }

    private static void Quantize<T>(SampleType type, ReadOnlySpan<double> values, Span<byte> stored)
        where T : struct, INumberBase<T>
    {
        var (min, max) = type.Range();
        var destination = MemoryMarshal.Cast<byte, T>(stored);
        for (var i = 0; i < values.Length; i++)
        {
            destination[i] = T.CreateSaturating(Math.Clamp(Math.Round(values[i]), min, max));
        }
    }
}
