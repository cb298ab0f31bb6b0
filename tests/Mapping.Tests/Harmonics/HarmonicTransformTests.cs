using System.Numerics;
using CsCheck;
using PolActors.Mapping.Harmonics;
using PolActors.Mapping.Sky;
using PolActors.Numerics;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Tests.Harmonics;

public sealed class HarmonicTransformTests
{
    private static readonly HarmonicTransform Transform = new();

    [Fact]
    public void Quadrupoles_have_their_closed_forms()
    {
        var sky = new SkyHarmonics(2, isPolarized: true);
        (sky.T[2, 1], sky.E![2, 0], sky.B![2, 0]) = (1, 2, 3);
        var map = Transform.Synthesize(sky, 4).ToSkyMap();
        for (var pixel = 0; pixel < map.Pixels.Length; pixel++)
        {
            var centre = Healpix.Centre(4, pixel);
            var (sin, cos) = double.SinCosPi(centre.DecDeg / 180);
            var spinTwo = Math.Sqrt(15 / (32 * Math.PI)) * cos * cos;
            var scalar = -2 * Math.Sqrt(15 / (8 * Math.PI)) * sin * cos * double.CosPi(centre.RaDeg / 180);
            Assert.Equal(scalar, map[pixel].I, 1e-6);
            Assert.Equal(-2 * spinTwo, map[pixel].Q, 1e-6);
            Assert.Equal(3 * spinTwo, map[pixel].U, 1e-6);
        }
    }

    /// <summary>
    /// Σ |ₛY_ℓm|² over m is (2ℓ + 1) / 4π everywhere. An order lost to underflow would leave it short.
    /// </summary>
    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void No_order_is_lost_at_degree_6000(int spin)
    {
        const int Degree = 6000;
        var band = RingBand.Split([.. RingPair.All(4)], Degree, stokesCount: 1).Single();
        var (sums, recurrence) = (new LegendreSums<NativeDoubles>(band), new LegendreRecurrence(Degree));
        var (modes, totals) = (new ComplexPair[band.Pairs.Length], new double[band.Pairs.Length]);
        var terms = new ComplexPair[Degree + 1];
        for (var order = -Degree; order <= Degree; order++)
        {
            recurrence.Set(order < 0 ? -spin : spin, Math.Abs(order));
            var (first, last) = (band.FirstPairWith(Math.Abs(order)), recurrence.Count - 1);
            var isTimesCosine = spin == 0 && (Degree - order) % 2 == 1;
            var used = terms.AsSpan(Math.Max(0, last - 1)..(last + 1));
            used[^1] = new(1, 0);
            if (spin == 0 && !isTimesCosine)
            {
                (used[0], used[^1]) =
                    (new(recurrence.Epsilons[2 * last], 0), new(recurrence.Epsilons[2 * last + 1], 0));
            }

            sums.Synthesize(recurrence, terms, modes.AsSpan(first));
            used.Clear();
            for (var pair = first; pair < totals.Length; pair++)
            {
                var harmonic = modes[pair].First.Real * (isTimesCosine ? band.Cosines[pair] : 1);
                totals[pair] += harmonic * harmonic * 4 * Math.PI / (2 * Degree + 1);
            }
        }

        Assert.All(totals, total => Assert.Equal(1, total, 1e-9));
    }

    [Fact]
    public void Analysis_is_the_transpose_of_synthesis() =>
        Gen.Select(Gen.Int[0, 4], Gen.Int[0, 140], Gen.Long).Check(sizes =>
        {
            var (nside, maxDegree, seed) = (1 << sizes.Item1, sizes.Item2, sizes.Item3);
            var (sky, maps) = (Skies.White(maxDegree, seed), new RingMaps(nside, isPolarized: true));
            var random = new SeededRandom(seed);
            Array.ForEach(maps.Stokes, map => random.FillGaussian(map));

            var overPixels = Transform.Synthesize(sky, nside).Stokes.Zip(maps.Stokes)
                .Sum(both => both.First.Zip(both.Second, (a, b) => a * b).Average()) * 4 * Math.PI;
            var cross = Transform.Analyze(maps, maxDegree).Spectra(sky);
            var overDegrees = Enumerable.Range(0, maxDegree + 1)
                .Sum(degree => (2 * degree + 1) * (cross.TT[degree] + cross.EE[degree] + cross.BB[degree]));
            Assert.Equal(overPixels, overDegrees, 1e-9);
        });

    [Fact]
    public void The_bits_do_not_depend_on_the_threads()
    {
        Complex[] ThereAndBack(HarmonicTransform transform)
        {
            var sky = transform.Analyze(transform.Synthesize(Skies.White(191, seed: 5), 64), 191, iterations: 1);
            return [.. sky.T.Values, .. sky.E!.Values, .. sky.B!.Values];
        }

        Assert.Equal(ThereAndBack(new HarmonicTransform(Threads: 1)), ThereAndBack(new HarmonicTransform(Threads: 7)));
    }

    [Fact]
    public void Both_widths_of_register_agree()
    {
        double[] ThereAndBack(HarmonicTransform transform) =>
            transform.Analyze(transform.Synthesize(Skies.White(95, seed: 5), 32), 95).Spectra().TE;

        Assert.All(
            ThereAndBack(Transform with { IsWide = true }).Zip(ThereAndBack(Transform with { IsWide = false })),
            both => Assert.Equal(both.First, both.Second, 1e-12));
    }

    [Fact]
    public void A_pixel_with_no_value_is_cut()
    {
        var maps = RingMaps.FromPixels(2, [3, 40], at => at == 0 ? (1, 2, double.NaN) : (double.NaN, 5, 6));

        Assert.Equal([1, 5, 6], maps.Stokes.Select(map => map.Sum()));
        Assert.Equal(new SkyPixel(0, 5, 6), maps.ToSkyMap()[40]);
    }
}
