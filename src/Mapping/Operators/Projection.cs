using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PolActors.Readout.Vectors;

namespace PolActors.Mapping.Operators;

/// <summary>
/// A and Aᵀ for the two streams of a feed. Each visit to a pixel is one register's work, with no branch: a short visit
/// writes past its end and is overwritten, or reads past it and is masked. So streams need
/// <see cref="Lanes.Most"/> floats of slack, and must be finite there.
/// </summary>
internal static unsafe class Projection
{
    /// <summary>Maps hold I, Q, U and a spare for each pixel, which aligns them.</summary>
    public const int Stride = 4;

    private static readonly float[] OnesThenZeros = [.. Enumerable.Repeat(1f, Lanes.Most), .. new float[Lanes.Most]];

    /// <summary>streams = A map.</summary>
    public static void Observe(
        FeedPointing pointing, in FeedResponse response, ReadOnlySpan<float> map, Span<float> first, Span<float> second)
    {
        var reach = pointing.SampleCount + Lanes.Most;
        fixed (float* pixels = map[..(Stride * pointing.PixelCount)], a = first[..reach], b = second[..reach])
        {
            switch (pointing.LaneCount)
            {
                case 16: Observe<Lanes16>(pointing, response, pixels, a, b); break;
                case 8: Observe<Lanes8>(pointing, response, pixels, a, b); break;
                default: Observe<Lanes4>(pointing, response, pixels, a, b); break;
            }
        }
    }

    /// <summary>map += Aᵀ streams.</summary>
    public static void Accumulate(
        FeedPointing pointing,
        in FeedResponse response,
        ReadOnlySpan<float> first,
        ReadOnlySpan<float> second,
        Span<double> map)
    {
        var reach = pointing.SampleCount + Lanes.Most;
        fixed (double* pixels = map[..(Stride * pointing.PixelCount)])
        fixed (float* a = first[..reach], b = second[..reach])
        {
            switch (pointing.LaneCount)
            {
                case 16: Accumulate<Lanes16>(pointing, response, a, b, pixels); break;
                case 8: Accumulate<Lanes8>(pointing, response, a, b, pixels); break;
                default: Accumulate<Lanes4>(pointing, response, a, b, pixels); break;
            }
        }
    }

    /// <summary>Adds each pixel's Aᵀ A over the good samples, and how many those are.</summary>
    /// <param name="first">1 at each good sample of the first stream, and 0 elsewhere.</param>
    /// <param name="layers">Three maps, one after another: (II, IQ, IU), (QQ, QU, UU) and (count, 0, 0).</param>
    public static void AccumulateMatrices(
        FeedPointing pointing,
        in FeedResponse response,
        ReadOnlySpan<float> first,
        ReadOnlySpan<float> second,
        Span<double> layers)
    {
        var (reach, length) = (pointing.SampleCount + Lanes.Most, layers.Length / 3);
        ArgumentOutOfRangeException.ThrowIfLessThan(length, Stride * pointing.PixelCount);
        fixed (double* pixels = layers)
        fixed (float* a = first[..reach], b = second[..reach])
        {
            switch (pointing.LaneCount)
            {
                case 16: AccumulateMatrices<Lanes16>(pointing, response, a, b, pixels, length); break;
                case 8: AccumulateMatrices<Lanes8>(pointing, response, a, b, pixels, length); break;
                default: AccumulateMatrices<Lanes4>(pointing, response, a, b, pixels, length); break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Observe<T>(
        FeedPointing pointing, in FeedResponse response, float* map, float* first, float* second)
        where T : struct, ILanes<T>
    {
        var (one, two) = (new Response<T>(response.First), new Response<T>(response.Second));
        fixed (float* cos2Psi = pointing.Cos2Psi, sin2Psi = pointing.Sin2Psi)
        {
            nint t = 0;
            foreach (var visit in pointing.Visits)
            {
                var pixel = map + Stride * visit.Pixel;
                T i = T.Broadcast(pixel[0]), q = T.Broadcast(pixel[1]), u = T.Broadcast(pixel[2]);
                T cos = T.Load(cos2Psi + t), sin = T.Load(sin2Psi + t);
                T along = T.AddProduct(q * cos, u, sin), across = T.SubtractProduct(u * cos, q, sin);
                T.Store(T.AddProduct(T.AddProduct(one.Intensity * i, one.Cos, along), one.Sin, across), first + t);
                T.Store(T.AddProduct(T.AddProduct(two.Intensity * i, two.Cos, along), two.Sin, across), second + t);
                t += visit.Length;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Accumulate<T>(
        FeedPointing pointing, in FeedResponse response, float* first, float* second, double* map)
        where T : struct, ILanes<T>
    {
        var (one, two) = (new Response<T>(response.First), new Response<T>(response.Second));
        fixed (float* cos2Psi = pointing.Cos2Psi, sin2Psi = pointing.Sin2Psi, mask = &OnesThenZeros[Lanes.Most])
        {
            nint t = 0;
            foreach (var visit in pointing.Visits)
            {
                var inside = T.Load(mask - visit.Length);
                T a = inside * T.Load(first + t), b = inside * T.Load(second + t);
                T cos = T.Load(cos2Psi + t), sin = T.Load(sin2Psi + t);
                T along = T.AddProduct(one.Cos * a, two.Cos, b), across = T.AddProduct(one.Sin * a, two.Sin, b);
                AddSums(
                    map + Stride * visit.Pixel,
                    T.AddProduct(one.Intensity * a, two.Intensity, b),
                    T.SubtractProduct(along * cos, across, sin),
                    T.AddProduct(along * sin, across, cos));
                t += visit.Length;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AccumulateMatrices<T>(
        FeedPointing pointing, in FeedResponse response, float* first, float* second, double* layers, int layerLength)
        where T : struct, ILanes<T>
    {
        var (one, two) = (new Response<T>(response.First), new Response<T>(response.Second));
        fixed (float* cos2Psi = pointing.Cos2Psi, sin2Psi = pointing.Sin2Psi, mask = &OnesThenZeros[Lanes.Most])
        {
            nint t = 0;
            foreach (var visit in pointing.Visits)
            {
                var inside = T.Load(mask - visit.Length);
                T a = inside * T.Load(first + t), b = inside * T.Load(second + t);
                T cos = T.Load(cos2Psi + t), sin = T.Load(sin2Psi + t);
                T ia = a * one.Intensity, ib = b * two.Intensity;
                T qa = a * (one.Cos * cos - one.Sin * sin), qb = b * (two.Cos * cos - two.Sin * sin);
                T ua = a * (one.Cos * sin + one.Sin * cos), ub = b * (two.Cos * sin + two.Sin * cos);
                var pixel = layers + Stride * visit.Pixel;
                AddSums(pixel, ia * ia + ib * ib, ia * qa + ib * qb, ia * ua + ib * ub);
                AddSums(pixel + layerLength, qa * qa + qb * qb, qa * ua + qb * ub, ua * ua + ub * ub);
                AddSums(pixel + 2 * layerLength, a + b, default, default);
                t += visit.Length;
            }
        }
    }

    /// <summary>pixel += (Σ i, Σ q, Σ u, 0), by transposing as it adds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSums<T>(double* pixel, T i, T q, T u)
        where T : struct, ILanes<T>
    {
        T zero = default;
        T.Exchange(ref i, ref u, 2);
        T.Exchange(ref q, ref zero, 2);
        T even = i + u, odd = q + zero;
        T.Exchange(ref even, ref odd, 1);
        var sums = T.Fold(even + odd);
        (Vector128.Load(pixel) + Vector128.WidenLower(sums)).Store(pixel);
        (Vector128.Load(pixel + 2) + Vector128.WidenUpper(sums)).Store(pixel + 2);
    }

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Response<T>(in StokesResponse response)
        where T : struct, ILanes<T>
    {
        public readonly T Intensity = T.Broadcast(response.Intensity);
        public readonly T Cos = T.Broadcast(response.Cos);
        public readonly T Sin = T.Broadcast(response.Sin);
    }
}
