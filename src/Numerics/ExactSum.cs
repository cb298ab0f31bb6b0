using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PolActors.Numerics;

/// <summary>
/// A map of sums, three for each pixel, whose bits do not depend on the order of the terms or on how they were grouped.
/// </summary>
/// <remarks>
/// A term is cut into digits of 44 bits at fixed binary places, and each place is summed as an integer, with no carry.
/// Only the top two places of the greatest term so far are kept. A term's digits do not depend on which those are, so
/// dropping a place early or late comes to the same, and no scale need be known beforehand. This is binned summation
/// (Demmel and Nguyen 2015, IEEE Trans. Computers 64, 2060).
/// </remarks>
internal sealed class ExactSum(int pixelCount)
{
    private const int DigitBits = 44;
    private const int LowestPlace = -20;

    /// <summary>The place of a sum that met a NaN or an infinity.</summary>
    private const int NotFinite = 1000;

    // The last pixel's spare term, a zero, is added to one more.
    private readonly long[] _high = new long[3 * pixelCount + 1];
    private readonly long[] _low = new long[3 * pixelCount + 1];

    public int EntryCount => pixelCount;

    public Span<long> High => _high.AsSpan(..^1);

    public Span<long> Low => _low.AsSpan(..^1);

    /// <summary>A unit of <see cref="High"/> is worth 2^(44 · this).</summary>
    public int Place { get; set; } = LowestPlace;

    public void Clear()
    {
        High.Clear();
        Low.Clear();
        Place = LowestPlace;
    }

    /// <param name="indices">The pixel of each group of terms; a negative one is left out.</param>
    /// <param name="terms">Three for each index, and then a zero.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<int> indices, ReadOnlySpan<double> terms)
    {
        var greatest = terms.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(terms));
        RaiseTo(double.IsFinite(greatest) ? (int)Math.Floor((double)Math.ILogB(greatest) / DigitBits) : NotFinite);
        var scale = Math.ScaleB(1, -DigitBits * Place);
        var groups = MemoryMarshal.Cast<double, Vector256<double>>(terms);
        for (var pixel = 0; pixel < indices.Length; pixel++)
        {
            if (indices[pixel] >= 0)
            {
                var scaled = groups[pixel] * scale;
                var digits = Vector256.Truncate(scaled);
                AddWhole(digits, _high.AsSpan(3 * indices[pixel], 4));
                AddWhole(Vector256.Truncate((scaled - digits) * (1L << DigitBits)), _low.AsSpan(3 * indices[pixel], 4));
            }
        }
    }

    /// <param name="indices">Where each pixel of <paramref name="part"/> lies in this sum; empty if the same.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<int> indices, ExactSum part)
    {
        RaiseTo(part.Place);
        var behind = Place - part.Place;
        for (var from = 0; from < 3 * part.EntryCount && behind < 2; from++)
        {
            var to = indices.IsEmpty ? from : 3 * indices[from / 3] + from % 3;
            _high[to] += behind == 0 ? part._high[from] : 0;
            _low[to] += behind == 0 ? part._low[from] : part._high[from];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(Span<double> map)
    {
        var unit = Place == NotFinite ? double.NaN : Math.ScaleB(1, DigitBits * Place);
        for (var i = 0; i < 3 * pixelCount; i++)
        {
            map[i] = (_high[i] + _low[i] * (1.0 / (1L << DigitBits))) * unit;
        }
    }

    public double[] ToArray()
    {
        var map = new double[High.Length];
        CopyTo(map);
        return map;
    }

    /// <summary>Adding 1.5 · 2⁵² leaves a whole number in the low bits. AVX2 cannot convert directly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddWhole(Vector256<double> whole, Span<long> sums)
    {
        var shift = Vector256.Create(1.5 * (1L << 52));
        (Vector256.Create<long>(sums) + (whole + shift).AsInt64() - shift.AsInt64()).CopyTo(sums);
    }

    private void RaiseTo(int place)
    {
        if (place == Place + 1)
        {
            High.CopyTo(Low);
            High.Clear();
            Place = place;
        }
        else if (place > Place)
        {
            Clear();
            Place = place;
        }
    }
}
