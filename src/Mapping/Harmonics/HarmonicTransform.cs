using System.Runtime.Intrinsics;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Spherical harmonic transforms on HEALPix, f = Σ a_ℓm ₛY_ℓm (Górski et al. 2005, ApJ 622, 759): spin 0 for I, and
/// spin 2 for Q and U. Each ring and each order is one thread's work, so the bits do not depend on how many there are.
/// </summary>
/// <param name="Threads">−1 for all that the machine has.</param>
internal sealed record HarmonicTransform(int Threads = -1, CancellationToken Interrupt = default)
{
    /// <summary>A thread takes this many neighbours at once, as they share cache lines.</summary>
    private const int Batch = 8;

    /// <summary>Whether to use 512-bit registers. Where there are none they are emulated, slowly.</summary>
    public bool IsWide { get; init; } = Vector512.IsHardwareAccelerated;

    /// <summary>The highest degree that a map holds, by HEALPix's custom.</summary>
    public static int DefaultMaxDegree(int nside) => 3 * nside - 1;

    /// <summary>The sky at the centre of each pixel, as healpy's <c>alm2map</c>.</summary>
    public RingMaps Synthesize(SkyHarmonics sky, int nside)
    {
        var maps = new RingMaps(nside, isPolarized: sky.E is not null);
        Synthesize(sky, maps);
        return maps;
    }

    /// <summary>The sum over pixels of the map times each harmonic, as healpy's <c>map2alm</c>.</summary>
    /// <param name="iterations">How often to analyze what the coefficients leave unexplained, and add that.</param>
    public SkyHarmonics Analyze(RingMaps maps, int maxDegree, int iterations = 0)
    {
        var sky = new SkyHarmonics(maxDegree, maps.IsPolarized);
        AddAnalysis(maps, sky);
        RingMaps? residual = null;
        for (var iteration = 0; iteration < iterations; iteration++)
        {
            residual ??= new RingMaps(maps.Nside, maps.IsPolarized);
            Synthesize(sky, residual);
            foreach (var (given, left) in maps.Stokes.Zip(residual.Stokes))
            {
                for (var pixel = 0; pixel < given.Length; pixel++)
                {
                    left[pixel] = given[pixel] - left[pixel];
                }
            }

            AddAnalysis(residual, sky);
        }

        return sky;
    }

    private void Synthesize(SkyHarmonics sky, RingMaps maps)
    {
        foreach (var band in RingBand.Split([.. RingPair.All(maps.Nside)], sky.MaxDegree, maps.Stokes.Length))
        {
            ForEachOrder(band, sky, (transform, order) => transform.Synthesize(order));
            ForEachInParallel(band.Pairs.Length, () => new RingFourier(), (fourier, pair) =>
            {
                foreach (var (stokes, map) in maps.Stokes.Index())
                {
                    fourier.Synthesize(band.Pairs[pair], band.Modes(stokes, pair), map);
                }
            });
        }
    }

    private void AddAnalysis(RingMaps maps, SkyHarmonics sky)
    {
        RingPair[] pairs = [.. RingPair.All(maps.Nside).Where(pair => !maps.Stokes.All(pair.IsZeroIn))];
        foreach (var band in RingBand.Split(pairs, sky.MaxDegree, maps.Stokes.Length))
        {
            ForEachInParallel(band.Pairs.Length, () => new RingFourier(), (fourier, pair) =>
            {
                foreach (var (stokes, map) in maps.Stokes.Index())
                {
                    fourier.Analyze(band.Pairs[pair], map, band.Modes(stokes, pair));
                }
            });
            ForEachOrder(band, sky, (transform, order) => transform.Analyze(order));
        }
    }

    private static IOrderTransform[] OrderTransforms<T>(RingBand band, SkyHarmonics sky)
        where T : struct, IDoubleLanes<T> => sky is { E: { } e, B: { } b }
        ? [new IntensityTransform<T>(band, sky.T), new PolarizationTransform<T>(band, e, b)]
        : [new IntensityTransform<T>(band, sky.T)];

    private void ForEachOrder(RingBand band, SkyHarmonics sky, Action<IOrderTransform, int> work) => ForEachInParallel(
        band.MaxOrder + 1,
        () => IsWide ? OrderTransforms<Avx512Doubles>(band, sky) : OrderTransforms<NativeDoubles>(band, sky),
        (transforms, order) => Array.ForEach(transforms, transform => work(transform, order)));

    private void ForEachInParallel<TWorker>(
        int count, Func<TWorker> newWorker, Action<TWorker, int> work) => Parallel.For(
        0,
        (count + Batch - 1) / Batch,
        new ParallelOptions { MaxDegreeOfParallelism = Threads, CancellationToken = Interrupt },
        newWorker,
        (batch, _, worker) =>
        {
            for (var item = batch * Batch; item < Math.Min(count, (batch + 1) * Batch); item++)
            {
                work(worker, item);
            }

            return worker;
        },
        _ => { });
}

/// <summary>Between a sky's coefficients and a band's modes, one order at a time. It serves one thread.</summary>
internal interface IOrderTransform
{
    /// <summary>Sets the band's modes of this order.</summary>
    void Synthesize(int order);

    /// <summary>Adds the band's contribution to the sky's coefficients of this order.</summary>
    void Analyze(int order);
}
