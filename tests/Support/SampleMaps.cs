using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Readout.Noise;

namespace PolActors.Support;

/// <summary>Results with values in closed form, for the tests of what shows or stores them.</summary>
internal static class SampleMaps
{
    /// <summary>
    /// A disc in which I is sin Dec, Q is cos RA and U is sin RA, times 100, 10 and 10 µK. Its first pixel is unsolved.
    /// </summary>
    public static SolvedMap Disc(int nside, double raDeg, double decDeg, double radiusDeg)
    {
        var (sinDec, cosDec) = double.SinCosPi(decDeg / 180);
        bool IsInside(SkyPosition at) => double.CosPi(radiusDeg / 180) <= sinDec * double.SinPi(at.DecDeg / 180)
            + cosDec * double.CosPi(at.DecDeg / 180) * double.CosPi((at.RaDeg - raDeg) / 180);
        int[] pixels =
            [.. Enumerable.Range(0, Healpix.PixelCount(nside)).Where(p => IsInside(Healpix.Centre(nside, p)))];
        double[] Values(Func<SkyPosition, double> at) =>
            [double.NaN, .. pixels.Skip(1).Select(pixel => at(Healpix.Centre(nside, pixel)))];

        return new SolvedMap
        {
            Nside = nside,
            NestedPixels = pixels,
            I = Values(at => 1e-4 * double.SinPi(at.DecDeg / 180)),
            Q = Values(at => 1e-5 * double.CosPi(at.RaDeg / 180)),
            U = Values(at => 1e-5 * double.SinPi(at.RaDeg / 180)),
            Hits = [.. pixels.Select(pixel => pixel + 1L)],
            Covariance =
                [.. Enumerable.Range(0, 6 * pixels.Length).Select(k => k < 6 ? double.NaN : (k % 6 + 1) * 1e-12)],
            ReciprocalCondition = [0, .. pixels.Skip(1).Select(_ => 0.5)],
        };
    }

    /// <summary>Channel k has (k + 1) · 100 µK/√Hz of white noise. Channel 0 is dead in the first chunk.</summary>
    public static MapResult Result(SolvedMap map, int channels = 2, int chunks = 3) => new()
    {
        Map = map,
        Outcome = SolveOutcome.Converged,
        Solver = SolverKind.Pcg,
        Tolerance = 5e-3,
        Passes = 2,
        Iterations = [.. Enumerable.Range(0, 40).Select(k =>
            new IterationRecord(1 + k / 20, k + 1, Math.Pow(0.75, k % 20), Math.Pow(0.6, k % 20)))],
        SampleRateHz = 60,
        ChannelNames = [.. Enumerable.Range(0, channels).Select(k => $"PSB{k}")],
        Chunks = [.. Enumerable.Range(0, chunks).Select(chunk => new ChunkNoise(
            chunk * 216_000L, 216_000, [.. Enumerable.Range(0, channels).Select(k => Noise(chunk, k))]))],
        Warnings = [],
    };

    private static ChannelSpectrum Noise(int chunk, int channel)
    {
        var model = new NoiseModel((channel + 1) * 1e-4, KneeHz: 0.03, Slope: 1.5);
        double[] frequencyHz = [.. Enumerable.Range(0, 60).Select(bin => Math.Pow(2, bin / 4.0 - 10))];
        var spectrum = new BinnedSpectrum(
            frequencyHz,
            Array.ConvertAll(frequencyHz, model.PsdAt),
            Array.ConvertAll(frequencyHz, hz => 4 + (int)(600 * hz)));
        return (chunk, channel) is (0, 0) ? new(0.07, null) { IsDead = true } : new(0.07, spectrum);
    }
}
