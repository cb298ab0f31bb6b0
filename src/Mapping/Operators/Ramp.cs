using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Mapping.Operators;

/// <summary>Adding a straight line to a stream, and the transpose of that.</summary>
internal static class Ramp
{
    /// <summary>x(t) += start + slope · t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<float> stream, float start, float slope)
    {
        var (t, times) = (0, Vector<float>.Indices);
        for (; t <= stream.Length - Vector<float>.Count; t += Vector<float>.Count)
        {
            (Vector.Create<float>(stream[t..]) + Vector.Create(start) + times * slope).CopyTo(stream[t..]);
            times += Vector.Create<float>(Vector<float>.Count);
        }

        for (; t < stream.Length; t++)
        {
            stream[t] += start + t * slope;
        }
    }

    /// <summary>Σ x(t) and Σ t · x(t).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Sum, float Moment) Moments(ReadOnlySpan<float> stream)
    {
        var (t, times, sums, moments) = (0, Vector<float>.Indices, Vector<float>.Zero, Vector<float>.Zero);
        for (; t <= stream.Length - Vector<float>.Count; t += Vector<float>.Count)
        {
            var values = Vector.Create(stream[t..]);
            (sums, moments) = (sums + values, moments + values * times);
            times += Vector.Create<float>(Vector<float>.Count);
        }

        var (sum, moment) = (Vector.Sum(sums), Vector.Sum(moments));
        for (; t < stream.Length; t++)
        {
            (sum, moment) = (sum + stream[t], moment + stream[t] * t);
        }

        return (sum, moment);
    }
}
