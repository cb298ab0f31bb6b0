using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PolActors.Mapping.Sky;
using PolActors.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace PolActors.Emulator.BuiltIn;

/// <summary>
/// A sky that looks like the CMB up to its first acoustic peak: random plane waves in space, seen on the unit sphere.
/// Each is polarized along or across its own direction, which makes a pure E mode.
/// </summary>
internal static class BuiltInSky
{
    public const int Nside = 128;

    private const int WaveCount = 384;
    private const double MinMultipole = 6, MaxMultipole = 280;

    // The real sky has under 2%, which a short run would not show.
    private const float PolarizedFraction = 0.5f;

    public static SkyMap Create(long seed = 0)
    {
        var random = new SeededRandom(seed);
        var waves = Enumerable.Range(0, WaveCount).Select(index => DrawWave(index, random))
            .Chunk(Lanes.Count).Select(WaveLanes.Of).ToArray();
        return SkyMap.FromFormula(Nside, position => Sum(waves, position));
    }

    // ℓ (ℓ + 1) Cℓ / 2π, the variance in each e-fold of ℓ: a plateau and a peak.
    private static double PowerK2(double multipole) =>
        1e-12 * (1000 + 4700 * Math.Exp(-Math.Pow((multipole - 220) / 110, 2)));

    // Even steps in √ℓ give the large scales enough waves.
    private static Wave DrawWave(int index, SeededRandom random)
    {
        var step = (Math.Sqrt(MaxMultipole) - Math.Sqrt(MinMultipole)) / WaveCount;
        var root = Math.Sqrt(MinMultipole) + step * (index + 0.5);
        var (multipole, eFolds) = (root * root, 2 * step / root);
        var z = 2 * random.NextDouble() - 1;
        var (sin, cos) = double.SinCosPi(2 * random.NextDouble());
        var across = Math.Sqrt(1 - z * z);
        return new Wave(
            across * cos, across * sin, z, multipole / Math.Tau, random.NextDouble(),
            Math.Sqrt(2 * PowerK2(multipole) * eFolds));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static SkyPixel Sum(WaveLanes[] waves, SkyPosition position)
    {
        var (sinRa, cosRa) = float.SinCosPi((float)position.RaDeg / 180);
        var (sinDec, cosDec) = float.SinCosPi((float)position.DecDeg / 180);
        Lanes i = default, q = default, u = default;
        foreach (ref readonly var wave in waves.AsSpan())
        {
            var outward = cosRa * wave.X + sinRa * wave.Y;
            var east = cosRa * wave.Y - sinRa * wave.X;
            var north = cosDec * wave.Z - sinDec * outward;
            var turns = wave.PhaseTurns + wave.TurnsPerRadius * (cosDec * outward + sinDec * wave.Z);
            var polarized = wave.AmplitudeK * CosTurns(turns + Vector256.Create(0.25f));
            i += wave.AmplitudeK * CosTurns(turns);
            q += polarized * (north * north - east * east);
            u += polarized * 2 * north * east;
        }

        return new SkyPixel(
            Vector256.Sum(i), PolarizedFraction * Vector256.Sum(q), PolarizedFraction * Vector256.Sum(u));
    }

    // cos 2πt = sin 2π(¼ − |t|) by its Taylor series: good to 2 × 10⁻⁴, and the same on every processor.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes CosTurns(Lanes turns)
    {
        var x = MathF.Tau * (Vector256.Create(0.25f) - Vector256.Abs(turns - Vector256.Round(turns)));
        var square = x * x;
        var series = Vector256.Create(1f / 120) - square * (1f / 5040);
        return x * (Lanes.One - square * (Vector256.Create(1f / 6) - square * series));
    }

    private readonly record struct Wave(
        double X, double Y, double Z, double TurnsPerRadius, double PhaseTurns, double AmplitudeK);

    private readonly record struct WaveLanes(
        Lanes X, Lanes Y, Lanes Z, Lanes TurnsPerRadius, Lanes PhaseTurns, Lanes AmplitudeK)
    {
        public static WaveLanes Of(Wave[] waves)
        {
            Lanes Gather(Func<Wave, double> part) =>
                Vector256.Create(waves.Select(wave => (float)part(wave)).ToArray());
            return new WaveLanes(
                Gather(wave => wave.X), Gather(wave => wave.Y), Gather(wave => wave.Z),
                Gather(wave => wave.TurnsPerRadius), Gather(wave => wave.PhaseTurns), Gather(wave => wave.AmplitudeK));
        }
    }
}
