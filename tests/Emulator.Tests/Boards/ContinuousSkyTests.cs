using System.Runtime.InteropServices;
using MathNet.Numerics.Statistics;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Numerics;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.Tests.Boards;

public sealed class ContinuousSkyTests
{
    private const string Continuous = "continuous_sky = true";
    private const int Count = 3000;

    [TheoryNeeding(Needs.Healpy, Needs.PyGetData, Needs.Scipy)]
    [InlineData("scan = { ra_deg = 0, dec_deg = -20 }")]
    [InlineData("scan = { dec_deg = -88, period_s = 9 }\nplate = { spin_hz = 0.4 }")]
    [InlineData("plate = { spin_hz = 0.4 }\nbeam = { fwhm_arcmin = 0.01 }")]
    public async Task A_detector_sees_a_map_as_healpy_interpolates_it(string keys)
    {
        using var folder = new TempFolder();
        var random = new SeededRandom(3);
        float Draw() => (float)random.NextDouble();
        var sky = new SkyMap(16, [.. Enumerable.Range(0, 3072).Select(_ => new SkyPixel(Draw(), Draw(), Draw()))]);
        var seen = Observe($"{Continuous}\n{keys}", sky);
        File.WriteAllBytes(folder["sky"], MemoryMarshal.AsBytes(sky.Pixels));
        foreach (var (name, values) in seen)
        {
            File.WriteAllBytes(folder[name], MemoryMarshal.AsBytes(values.AsSpan()));
        }

        var expected = await Python.JsonAsync<double[]>(
            """
            import os, sys, healpy as hp, numpy as np
            sys.dont_write_bytecode = True
            sys.path.insert(0, sys.argv[1])
            from survey import detector_pointing
            os.chdir(sys.argv[2])
            angles = [np.radians(np.fromfile(f)) if os.path.exists(f) else None for f in ("RA", "DEC", "PA", "HWP")]
            ra, dec, psi = detector_pointing(*angles, (3, -2), 20)
            i, q, u = (hp.get_interp_val(part, np.pi / 2 - dec, ra, nest=True)
                       for part in np.fromfile("sky", "f4").reshape(-1, 3).T.astype(float))
            print((i + 0.9 / 1.1 * (q * np.cos(2 * psi) + u * np.sin(2 * psi))).tolist())
            """,
            Repository.Reference(),
            folder.Path);

        Assert.Equal(Count, expected.Length);
        Assert.All(expected, (kelvin, i) => Assert.Equal(kelvin, seen["A"][i], 1e-4));
    }

    [Fact]
    public void A_formula_is_seen_the_same_whatever_its_pixels()
    {
        var sky = BuiltInSky.Create();
        var coarse = SkyMap.FromFormula(1, sky.Formula!);

        var seen = Observe(Continuous, sky)["A"];

        Assert.Equal(seen, Observe(Continuous, coarse)["A"]);
        Assert.InRange(Correlation.Pearson(seen, Observe("", sky)["A"]), 0.8, 0.99);
    }

    [Fact]
    public void Without_the_key_a_sample_has_the_value_of_its_pixel()
    {
        var sky = SkyMap.FromFormula(8, at => new SkyPixel((float)at.RaDeg / 100, 0, 0));
        int Levels(string keys) => Observe(keys, sky)["A"].DistinctBy(kelvin => Math.Round(kelvin, 5)).Count();

        Assert.InRange(Levels(""), 2, 10);
        Assert.Equal(Levels(""), Levels("continuous_sky = false"));
        Assert.InRange(Levels(Continuous), Count / 2, Count);
    }

    [Fact]
    public void A_beam_takes_from_a_wave_what_its_transform_says()
    {
        const double Multipole = 150;
        var sky = SkyMap.FromFormula(
            64, at => new SkyPixel((float)Math.Cos(Multipole * double.DegreesToRadians(at.DecDeg)), 0, 0));
        var variance = Math.Pow(double.DegreesToRadians(1), 2) / (8 * Math.Log(2));

        var (sharp, smoothed) =
            (Observe(Continuous, sky)["A"], Observe($"{Continuous}\nbeam = {{ fwhm_arcmin = 60 }}", sky)["A"]);

        var window = Math.Exp(-Multipole * Multipole * variance / 2);
        Assert.All(sharp, (kelvin, i) => Assert.Equal(window * kelvin, smoothed[i], 5e-3));
    }

    [FactNeeding(Needs.Healpy)]
    public async Task Pixel_means_are_those_of_healpy_on_a_finer_grid()
    {
        using var folder = new TempFolder();
        var random = new SeededRandom(4);
        var sky = new SkyMap(4, [.. Enumerable.Range(0, 192).Select(_ => (float)random.NextDouble())
            .Select(kelvin => new SkyPixel(kelvin, 2 * kelvin, -kelvin))]);
        File.WriteAllBytes(folder["sky"], MemoryMarshal.AsBytes(sky.Pixels));

        var means = new ContinuousSky(sky).PixelMeans(4, [.. Enumerable.Range(0, 191)]);

        var expected = await Python.JsonAsync<double[]>(
            """
            import sys, healpy as hp, numpy as np
            centres = hp.pix2ang(256, np.arange(12 * 256**2), nest=True)
            fine = hp.get_interp_val(np.fromfile(sys.argv[1], "f4")[::3].astype(float), *centres, nest=True)
            print(fine.reshape(192, -1).mean(1)[:191].tolist())
            """,
            folder["sky"]);
        Assert.All(expected, (kelvin, pixel) => Assert.Equal(kelvin, means[pixel].I, 5e-3));
        Assert.Equal(new SkyPixel(means[7].I, 2 * means[7].I, -means[7].I), means[7]);
        Assert.Equal(default, means[191]);
    }

    [Theory]
    [InlineData(Continuous, true)]
    [InlineData("continuous_sky = false", false)]
    [InlineData("", null)]
    public void The_key_is_written_back_and_kept_from_the_host(string key, bool? expected)
    {
        var instrument = Parse(key);

        var again = InstrumentFile.Parse(InstrumentFile.Format(instrument), "again", InstrumentUse.Emulating);

        Assert.Equal(expected, again.Emulator.ContinuousSky);
        Assert.Null(instrument.WithoutEmulatorSettings().Emulator.ContinuousSky);
    }

    [Fact]
    public void A_key_that_is_not_true_or_false_is_refused() => Assert.Contains(
        "true or false",
        Assert.Throws<InputException>(() => Parse("continuous_sky = 1")).Message,
        StringComparison.Ordinal);

    private static Dictionary<string, double[]> Observe(string keys, SkyMap sky) =>
        new SimulatedBoard(Parse(keys), sky, seed: 1).Take(Count);

    private static Instrument Parse(string keys) => InstrumentFile.Parse(
        $"""
        sample_rate_hz = 60
        [emulator]
        detector_noise.white_k_per_rthz = 0
        {keys}
        [[channel]]
        name = "A"
        angle_deg = 20
        leakage = 0.1
        offset_deg = [3, -2]
        """,
        "board",
        InstrumentUse.Emulating);
}
