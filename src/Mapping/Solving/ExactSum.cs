using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PolActors.Mapping.Solving;

/// <summary>
/// A map of sums, three for each pixel, whose bits do not depend on the order of the terms or on how they were grouped.
/// </summary>
/// <remarks>
/// A term is cut into digits of 44 bits at fixed binary places, and each place is summed as an integer, with no carry.
/// Only the top two places of the greatest term so far are kept. A term's digits do not depend on which those are, so
/// dropping a place early or late comes to the same, and no scale need be known beforehand.
/// </remarks>
internal sealed class ExactSum(int pixelCount)
{
    private const int DigitBits = 44;
    private const int LowestPlace = -20;

    /// <summary>The place of a sum that met a NaN or an infinity.</summary>
    private const int NotFinite = 1000;

    public int PlaceCount => pixelCount;

    public long[] High { get; } = new long[3 * pixelCount];

    public long[] Low { get; } = new long[3 * pixelCount];

    /// <summary>A unit of <see cref="High"/> is worth 2^(44 · this).</summary>
    public int Place { get; set; } = LowestPlace;

    public void Clear()
    {
        Array.Clear(High);
        Array.Clear(Low);
        Place = LowestPlace;
    }

    /// <param name="places">The pixel of each group of terms; a negative one is left out.</param>
    /// <param name="terms">A group of <paramref name="stride"/> for each place, of which the first three count.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<int> places, ReadOnlySpan<double> terms, int stride)
    {
        var greatest = terms.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(terms));
        RaiseTo(double.IsFinite(greatest) ? (int)Math.Floor((double)Math.ILogB(greatest) / DigitBits) : NotFinite);
        var scale = Math.ScaleB(1, -DigitBits * Place);
        var (high, low) = (High, Low);
        for (var pixel = 0; pixel < places.Length; pixel++)
        {
            for (var k = 0; k < 3 && places[pixel] >= 0; k++)
            {
                var scaled = terms[stride * pixel + k] * scale;
                var digit = double.ConvertToIntegerNative<long>(scaled);
                high[3 * places[pixel] + k] += digit;
                low[3 * places[pixel] + k] += double.ConvertToIntegerNative<long>((scaled - digit) * (1L << DigitBits));
            }
        }
    }

    /// <param name="places">Where each pixel of <paramref name="part"/> lies in this sum.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<int> places, ExactSum part)
    {
        RaiseTo(part.Place);
        var behind = Place - part.Place;
        for (var from = 0; from < part.High.Length && behind < 2; from++)
        {
            var to = 3 * places[from / 3] + from % 3;
            High[to] += behind == 0 ? part.High[from] : 0;
            Low[to] += behind == 0 ? part.Low[from] : part.High[from];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(Span<double> map)
    {
        var unit = Place == NotFinite ? double.NaN : Math.ScaleB(1, DigitBits * Place);
        for (var i = 0; i < High.Length; i++)
        {
            map[i] = (High[i] + Low[i] * (1.0 / (1L << DigitBits))) * unit;
        }
    }

    public double[] ToArray()
    {
        var map = new double[High.Length];
        CopyTo(map);
        return map;
    }

    private void RaiseTo(int place)
    {
        if (place == Place + 1)
        {
            High.CopyTo(Low, 0);
            Array.Clear(High);
            Place = place;
        }
        else if (place > Place)
        {
            Clear();
            Place = place;
        }
    }
}
