using System.Buffers;
using System.Runtime.InteropServices;
using PolActors.Storage.Dirfiles.Format;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>a₀ + a₁ x + a₂ x² + …, by Horner's rule: POLYNOM, or one term of a LINCOM.</summary>
internal sealed class PolynomialField(DirfileField input, params double[] coefficients)
    : DirfileField(input.SamplesPerFrame, input)
{
    public override long SampleCount => input.SampleCount;

    public override int Read(long first, Span<double> destination)
    {
        var count = input.Read(first, destination);
        foreach (ref var value in destination[..count])
        {
            var sum = coefficients[^1];
            for (var power = coefficients.Length - 2; power >= 0; power--)
            {
                sum = (sum * value) + coefficients[power];
            }

            value = sum;
        }

        return count;
    }
}

/// <summary>A function of two fields, at the rate of the first: MULTIPLY, DIVIDE, or the sum in a LINCOM.</summary>
internal sealed class CombinedField(DirfileField left, DirfileField right, Func<double, double, double> function)
    : DirfileField(left.SamplesPerFrame, left, right)
{
    public override long SampleCount => Math.Min(left.SampleCount, right.SampleCountAt(SamplesPerFrame));

    public override int Read(long first, Span<double> destination)
    {
        var count = left.Read(first, destination);
        var other = ArrayPool<double>.Shared.Rent(count);
        count = right.ReadAt(SamplesPerFrame, first, other.AsSpan(0, count));
        for (var i = 0; i < count; i++)
        {
            destination[i] = function(destination[i], other[i]);
        }

        ArrayPool<double>.Shared.Return(other);
        return count;
    }
}

/// <summary>A function of one field, sample by sample: LINTERP, RECIP or INDIR.</summary>
internal sealed class MappedField(DirfileField input, Func<double, double> function)
    : DirfileField(input.SamplesPerFrame, input)
{
    public override long SampleCount => input.SampleCount;

    public override int Read(long first, Span<double> destination)
    {
        var count = input.Read(first, destination);
        foreach (ref var value in destination[..count])
        {
            value = function(value);
        }

        return count;
    }
}

/// <summary>Sample n is the input's sample n + shift, and NaN before the input begins.</summary>
internal sealed class PhaseField(DirfileField input, long shift) : DirfileField(input.SamplesPerFrame, input)
{
    public override long SampleCount => Math.Max(0, input.SampleCount - shift);

    public override int Read(long first, Span<double> destination)
    {
        var absent = (int)Math.Clamp(-(first + shift), 0, destination.Length);
        destination[..absent].Fill(double.NaN);
        return absent == destination.Length
            ? absent
            : absent + input.Read(first + shift + absent, destination[absent..]);
    }
}

/// <summary>Some bits of a field, as an unsigned (BIT) or a two's complement (SBIT) number.</summary>
internal sealed class BitField(DirfileField input, int firstBit, int bitCount, bool signed)
    : DirfileField(input.SamplesPerFrame, input)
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

/// <summary>A LINTERP table: linear interpolation, and linear extrapolation past its ends, as in GetData.</summary>
internal sealed class LookupTable
{
    private readonly double[] _x;
    private readonly double[] _y;

    /// <exception cref="FormatException">The file is no table.</exception>
    public LookupTable(string path)
    {
        var points = FormatSyntax.Lines(path)
            .Select((line, index) => (Tokens: FormatSyntax.Split(line), Line: index + 1))
            .Where(row => row.Tokens.Length > 0)
            .Select(row => row.Tokens.Select(FormatSyntax.Number).ToArray() is [{ } x, { } y, ..]
                ? (X: x, Y: y)
                : throw new FormatException($"line {row.Line} of its table {path} should hold two numbers"))
            .OrderBy(point => point.X)
            .ToArray();
        _x = [.. points.Select(point => point.X)];
        _y = points.Length >= 2
            ? [.. points.Select(point => point.Y)]
            : throw new FormatException($"its table {path} needs two points or more");
    }

    public double Interpolate(double x)
    {
        var found = Array.BinarySearch(_x, x);
        if (found >= 0)
        {
            return _y[found];
        }

        var i = Math.Clamp(~found - 1, 0, _x.Length - 2);
        return _y[i] + ((_y[i + 1] - _y[i]) / (_x[i + 1] - _x[i]) * (x - _x[i]));
    }
}
