using System.Numerics;
using System.Runtime.InteropServices;

namespace PolActors.Protocols.Boards;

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

    /// <summary>Stores the values. An integer type takes the nearest step, and clips at its rails.</summary>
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
        var (least, greatest) = type.Range();
        var destination = MemoryMarshal.Cast<byte, T>(stored);
        for (var i = 0; i < values.Length; i++)
        {
            destination[i] = T.CreateSaturating(Math.Clamp(Math.Round(values[i]), least, greatest));
        }
    }
}
