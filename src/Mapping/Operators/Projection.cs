using System.Runtime.Intrinsics;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Operators;

/// <summary>
/// The pointing matrix A and its transpose for the two streams of a feed: d = I + γ (Q cos 2ψ + U sin 2ψ) (Jones et
/// al., eq. 25). Each <see cref="PixelRun"/> is one register's work, with no branch: a short run writes past its end
/// and is overwritten, or reads past it and is masked. So streams need <see cref="Lanes.Max"/> floats of slack, and
/// must be finite there.
/// </summary>
/// <remarks>
/// A map with slopes is three maps, one after another: the value m at each pixel's centre, and its change mₑ and mₙ
/// over a pixel's width to the east and north. A sample at (e, n) from the centre sees m + e mₑ + n mₙ.
/// </remarks>
internal static unsafe class Projection
{
    /// <summary>Maps hold I, Q, U and a spare for each pixel, which aligns them.</summary>
    public const int Stride = 4;

    private static readonly float[] OnesThenZeros = [.. Enumerable.Repeat(1f, Lanes.Max), .. new float[Lanes.Max]];

    /// <summary>streams = A map.</summary>
    public static void Observe(
        FeedPointing pointing,
        in FeedResponse response,
        ReadOnlySpan<float> map,
        Span<float> first,
        Span<float> second,
        bool hasSlopes = false)
    {
        var (reach, slopes) = (pointing.SampleCount + Lanes.Max, SlopeDistance(pointing, map.Length, hasSlopes));
        fixed (float* pixels = map, a = first[..reach], b = second[..reach])
        {
            switch (pointing.LaneCount)
            {
                case 16: Observe<Lanes16>(pointing, response, pixels, slopes, a, b); break;
                case 8: Observe<Lanes8>(pointing, response, pixels, slopes, a, b); break;
                default: Observe<Lanes4>(pointing, response, pixels, slopes, a, b); break;
            }
        }
    }

    /// <summary>map += Aᵀ streams.</summary>
    public static void Accumulate(
        FeedPointing pointing,
        in FeedResponse response,
        ReadOnlySpan<float> first,
        ReadOnlySpan<float> second,
        Span<double> map,
        bool hasSlopes = false)
    {
        var (reach, slopes) = (pointing.SampleCount + Lanes.Max, SlopeDistance(pointing, map.Length, hasSlopes));
        fixed (double* pixels = map)
        fixed (float* a = first[..reach], b = second[..reach])
        {
            switch (pointing.LaneCount)
            {
                case 16: Accumulate<Lanes16>(pointing, response, a, b, pixels, slopes); break;
                case 8: Accumulate<Lanes8>(pointing, response, a, b, pixels, slopes); break;
                default: Accumulate<Lanes4>(pointing, response, a, b, pixels, slopes); break;
            }
        }
    }

    /// <summary>Adds each pixel's Aᵀ w A, for a weight w on each sample (Jones et al., eq. 23).</summary>
    /// <param name="first">The w of the first stream.</param>
    /// <param name="layers">Two maps, one after another: (II, IQ, IU) and (QQ, QU, UU).</param>
    /// <param name="counts">Unless empty, gets Σ w in the place of I.</param>
    public static void AccumulateMatrices(
        FeedPointing pointing,
        in FeedResponse response,
        ReadOnlySpan<float> first,
        ReadOnlySpan<float> second,
        Span<double> layers,
        Span<double> counts)
    {
        var (reach, length) = (pointing.SampleCount + Lanes.Max, layers.Length / 2);
        ArgumentOutOfRangeException.ThrowIfLessThan(length, Stride * pointing.PixelCount);
        fixed (double* pixels = layers, hits = counts.IsEmpty ? counts : counts[..length])
        fixed (float* a = first[..reach], b = second[..reach])
        {
            switch (pointing.LaneCount)
            {
                case 16: AccumulateMatrices<Lanes16>(pointing, response, a, b, pixels, length, hits); break;
                case 8: AccumulateMatrices<Lanes8>(pointing, response, a, b, pixels, length, hits); break;
                default: AccumulateMatrices<Lanes4>(pointing, response, a, b, pixels, length, hits); break;
            }
        }
    }

    /// <returns>How far apart the three parts of a map with slopes lie; zero for a map without.</returns>
    private static int SlopeDistance(FeedPointing pointing, int mapLength, bool hasSlopes)
    {
        var length = hasSlopes ? mapLength / 3 : mapLength;
        ArgumentOutOfRangeException.ThrowIfLessThan(length, Stride * pointing.PixelCount);
        return hasSlopes ? length : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Observe<T>(
        FeedPointing pointing, in FeedResponse response, float* map, nint slopes, float* first, float* second)
        where T : struct, ILanes<T>
    {
        var (one, two) = (new Response<T>(response.First), new Response<T>(response.Second));
        fixed (float* cos2Psi = pointing.Cos2Psi, sin2Psi = pointing.Sin2Psi)
        fixed (float* east = slopes == 0 ? null : pointing.East, north = slopes == 0 ? null : pointing.North)
        {
            nint t = 0;
            foreach (var pixelRun in pointing.PixelRuns)
            {
                var pixel = map + Stride * pixelRun.Pixel;
                T i = T.Broadcast(pixel[0]), q = T.Broadcast(pixel[1]), u = T.Broadcast(pixel[2]);
                if (slopes != 0)
                {
                    AddScaled(ref i, ref q, ref u, pixel + slopes, T.Load(east + t));
                    AddScaled(ref i, ref q, ref u, pixel + 2 * slopes, T.Load(north + t));
                }

                T cos = T.Load(cos2Psi + t), sin = T.Load(sin2Psi + t);
                T along = T.AddProduct(q * cos, u, sin), across = T.SubtractProduct(u * cos, q, sin);
                T.Store(T.AddProduct(T.AddProduct(one.Intensity * i, one.Cos, along), one.Sin, across), first + t);
                T.Store(T.AddProduct(T.AddProduct(two.Intensity * i, two.Cos, along), two.Sin, across), second + t);
                t += pixelRun.Length;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Accumulate<T>(
        FeedPointing pointing, in FeedResponse response, float* first, float* second, double* map, nint slopes)
        where T : struct, ILanes<T>
    {
        var (one, two) = (new Response<T>(response.First), new Response<T>(response.Second));
        fixed (float* cos2Psi = pointing.Cos2Psi, sin2Psi = pointing.Sin2Psi, mask = &OnesThenZeros[Lanes.Max])
        fixed (float* east = slopes == 0 ? null : pointing.East, north = slopes == 0 ? null : pointing.North)
        {
            nint t = 0;
            foreach (var pixelRun in pointing.PixelRuns)
            {
                var inside = T.Load(mask - pixelRun.Length);
                T a = inside * T.Load(first + t), b = inside * T.Load(second + t);
                T cos = T.Load(cos2Psi + t), sin = T.Load(sin2Psi + t);
                T along = T.AddProduct(one.Cos * a, two.Cos, b), across = T.AddProduct(one.Sin * a, two.Sin, b);
                var i = T.AddProduct(one.Intensity * a, two.Intensity, b);
                T q = T.SubtractProduct(along * cos, across, sin), u = T.AddProduct(along * sin, across, cos);
                var pixel = map + Stride * pixelRun.Pixel;
                AddSums(pixel, i, q, u);
                if (slopes != 0)
                {
                    T e = T.Load(east + t), n = T.Load(north + t);
                    AddSums(pixel + slopes, e * i, e * q, e * u);
                    AddSums(pixel + 2 * slopes, n * i, n * q, n * u);
                }

                t += pixelRun.Length;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AccumulateMatrices<T>(
        FeedPointing pointing,
        in FeedResponse response,
        float* first,
        float* second,
        double* layers,
        int layerLength,
        double* counts)
        where T : struct, ILanes<T>
    {
        var (one, two) = (new Response<T>(response.First), new Response<T>(response.Second));
        fixed (float* cos2Psi = pointing.Cos2Psi, sin2Psi = pointing.Sin2Psi, mask = &OnesThenZeros[Lanes.Max])
        {
            nint t = 0;
            foreach (var pixelRun in pointing.PixelRuns)
            {
                var inside = T.Load(mask - pixelRun.Length);
                T a = inside * T.Load(first + t), b = inside * T.Load(second + t);
                T cos = T.Load(cos2Psi + t), sin = T.Load(sin2Psi + t);
                T qa = one.Cos * cos - one.Sin * sin, qb = two.Cos * cos - two.Sin * sin;
                T ua = one.Cos * sin + one.Sin * cos, ub = two.Cos * sin + two.Sin * cos;
                T ia = a * one.Intensity, ib = b * two.Intensity, aq = a * qa, bq = b * qb;
                var pixel = layers + Stride * pixelRun.Pixel;
                AddSums(pixel, ia * one.Intensity + ib * two.Intensity, ia * qa + ib * qb, ia * ua + ib * ub);
                AddSums(pixel + layerLength, aq * qa + bq * qb, aq * ua + bq * ub, a * ua * ua + b * ub * ub);
                if (counts != null)
                {
                    AddSums(counts + Stride * pixelRun.Pixel, a + b, default, default);
                }

                t += pixelRun.Length;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled<T>(ref T i, ref T q, ref T u, float* stokes, T gain)
        where T : struct, ILanes<T>
    {
        i = T.AddProduct(i, T.Broadcast(stokes[0]), gain);
        q = T.AddProduct(q, T.Broadcast(stokes[1]), gain);
        u = T.AddProduct(u, T.Broadcast(stokes[2]), gain);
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
