using System.Runtime.InteropServices;

namespace PolActors.Protocols.Dirfiles.Fields;

/// <summary>Some bits of a field, as an unsigned (BIT) or a two's complement (SBIT) number.</summary>
internal sealed class BitField(Field input, int firstBit, int bitCount, bool signed)
    : Field(input.SamplesPerFrame, input)
{
    public override long SampleCount => input.SampleCount;

    public override int Read(long first, Span<double> destination)
    {
        var bits = MemoryMarshal.Cast<double, long>(destination);
        var count = ReadIntegers(first, bits);
        for (var i = 0; i < count; i++)
        {
            destination[i] = signed ? bits[i] : (double)(ulong)bits[i];
        }

        return count;
    }

    public override int ReadIntegers(long first, Span<long> destination)
    {
        var count = input.ReadIntegers(first, destination);
        foreach (ref var bits in destination[..count])
        {
            var atTop = bits << (64 - firstBit - bitCount);
            bits = signed ? atTop >> (64 - bitCount) : atTop >>> (64 - bitCount);
        }

        return count;
    }
}
