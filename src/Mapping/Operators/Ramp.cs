using System.Numerics;
using System.Runtime.InteropServices;

namespace PolActors.Mapping.Operators;

/// <summary>Adding a straight line to a stream, and the transpose of that.</summary>
internal static class Ramp
{
    /// <summary>x(t) += start + slope · t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<float> stream, float start, float slope)
    {
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(stream);
        var (first, step) =
            (Vector.Create(start) + Vector<float>.Indices * slope, Vector.Create(slope * Vector<float>.Count));
        var (even, odd, two) = (Vector<float>.Zero, Vector<float>.One, Vector.Create(2f));
        var k = 0;
        for (; k + 1 < vectors.Length; k += 2, even += two, odd += two)
        {
            vectors[k] += first + even * step;
            vectors[k + 1] += first + odd * step;
        }

        for (var t = k * Vector<float>.Count; t < stream.Length; t++)
        {
            stream[t] += start + t * slope;
        }
    }

    /// <summary>Σ x(t) and Σ t · x(t).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Sum, float Moment) Moments(ReadOnlySpan<float> stream)
    {
        // Two vectors at a time halve the chain of additions that each must wait for.
        var width = Vector<float>.Count;
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(stream);
        var (times, step) = (Vector<float>.Indices, Vector.Create(2f * width));
        var (k, sums, odds, moments) = (0, Vector<float>.Zero, Vector<float>.Zero, Vector<float>.Zero);
        for (; k + 1 < vectors.Length; k += 2, times += step)
        {
            var both = vectors[k] + vectors[k + 1];
            (sums, odds, moments) = (sums + both, odds + vectors[k + 1], moments + both * times);
        }

        var (sum, moment) = (Vector.Sum(sums), Vector.Sum(moments) + width * Vector.Sum(odds));
        for (var t = k * width; t < stream.Length; t++)
        {
            (sum, moment) = (sum + stream[t], moment + stream[t] * t);
        }

        return (sum, moment);
    }
}
