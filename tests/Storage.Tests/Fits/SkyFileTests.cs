using System.IO.Compression;
using System.Text;
using CsCheck;
using PolActors.Mapping.Sky;
using PolActors.Readout;
using PolActors.Storage.Fits;

namespace PolActors.Storage.Tests.Fits;

public sealed class SkyFileTests : IDisposable
{
    private readonly TempFolder _temp = new();

    public void Dispose() => _temp.Dispose();

    [FactNeeding(Needs.Healpy)]
    public async Task Every_way_of_saving_a_sky_gives_that_sky()
    {
        var expected = await Python.JsonAsync<Dictionary<string, double[][]>>("""
            import json, os, sys, healpy as hp, numpy as np
            os.chdir(sys.argv[1])
            np.random.seed(1)
            sky = 1e-4 * hp.synfast([np.ones(4)] * 3 + [np.zeros(4)], 32, new=True)
            expected = {}
            def save(name, saved, means=sky, unit="K", **options):
                hp.write_map(name, saved, column_units=unit, **{"dtype": np.float32, **options})
                expected[name] = (hp.reorder(means, r2n=True) * np.c_[[1, 1, -1]]).tolist()
            seen = np.arange(12288) % 3 > 0
            save("ring.fits", sky)
            save("nested double.fits", hp.reorder(sky, r2n=True), nest=True, dtype=np.float64, fits_IDL=False)
            save("gzipped é.fits.gz", sky * 1e6, unit="uK_CMB")
            save("iau.fits", sky * np.c_[[1, 1, -1]], extra_header=[("POLCCONV", "IAU")])
            save("intensity.fits", sky[0], sky * np.c_[[1, 0, 0]])
            save("unseen.fits", np.where(seen, sky, hp.UNSEEN), sky * seen)
            save("marked.fits", np.where(seen, sky, -999.9), sky * seen, extra_header=[("BAD_DATA", -999.9)])
            save("nan.fits", np.where(seen, sky, np.nan), sky * seen)
            save("partial.fits", np.where(seen, sky, hp.UNSEEN), sky * seen, partial=True)
            save("partial nested intensity.fits", hp.reorder(np.where(seen, sky[0], hp.UNSEEN), r2n=True),
                 sky * seen * np.c_[[1, 0, 0]], partial=True, nest=True, dtype=np.float64)
            for frame in "GE":
                turned = hp.Rotator(coord=[frame, "C"]).rotate_map_pixel(sky)
                save(f"frame {frame}.fits", sky, np.array(turned), coord=frame)
                save(f"frame {frame} at once.fits.gz", hp.reorder(sky, r2n=True) * np.c_[[1e3, 1e3, -1e3]],
                     np.array(turned), "mK", coord=frame, nest=True, extra_header=[("POLCCONV", "IAU")])
            print(json.dumps(expected))
            """, _temp.Path);

        Assert.Equal(14, expected.Count);
        Assert.All(expected.Keys, name => AssertSky(
            expected[name],
            SkyFile.Read(_temp[name]),
            name.StartsWith("frame", StringComparison.Ordinal) ? 2e-7 : 1e-10));
    }

    [FactNeeding(Needs.Healpy, Needs.SharedFolder)]
    public async Task The_WMAP_skies_are_read_as_healpy_reads_them_once_their_unit_is_given()
    {
        string[] paths = Directory.GetFiles(Repository.Shared("data", "sky"), "wmap*.fits");
        var expected = await Python.JsonAsync<double[][][]>("""
            import json, sys, healpy as hp, numpy as np
            skies = np.array([hp.read_map(path, field=(0, 1, 2), nest=True) for path in sys.argv[1:]])
            print(json.dumps((np.where(hp.mask_bad(skies), 0, skies) * np.c_[[1e-3, 1e-3, -1e-3]]).tolist()))
            """, paths);

        Assert.All(paths, (path, k) => AssertSky(expected[k], SkyFile.Read(path, SkyUnit.MilliK), 1e-9));
        AssertRefused(paths[0], "--sky-unit");
    }

    [Theory]
    [InlineData("NAXIS2  =                   48", "NAXIS2  =        4000000000000", "past the limit")]
    [InlineData("NAXIS2  =                   48", "NAXIS2  =                48000", "shorter than its header says")]
    [InlineData("NSIDE   =                    2", "NSIDE   =                    3", "power of two")]
    [InlineData("NSIDE   =                    2", "NSIDE   =                    4", "nside 4 has 192")]
    [InlineData("'NESTED  '", "'SPIRAL  '", "RING or NESTED")]
    [InlineData("SIMPLE", "<html>", "not a FITS file")]
    public void A_bad_header_is_refused_with_its_cause(string sound, string bad, string cause)
    {
        var text = Encoding.Latin1.GetString(SmallSky()).Replace(sound, bad, StringComparison.Ordinal);
        File.WriteAllText(_temp["sky.fits"], text, Encoding.Latin1);

        AssertRefused(_temp["sky.fits"], cause);
    }

    [Fact]
    public void A_gzipped_header_with_no_end_is_refused()
    {
        using (var gzip = new GZipStream(File.Create(_temp["sky.gz"]), CompressionLevel.Fastest))
        {
            gzip.Write("SIMPLE  ="u8);
            gzip.Write(new byte[8 << 20]);
        }

        AssertRefused(_temp["sky.gz"], "no END");
    }

    [Fact]
    public void A_damaged_header_is_read_or_refused_but_never_crashes()
    {
        var sound = SmallSky();
        var damage = Gen.Select(Gen.Int[36, 58], Gen.Int[0, 30], Gen.Char["0189-E.' =\0K"]).Array[1, 3];
        damage.Check(
            changes =>
            {
                var bytes = sound.ToArray();
                foreach (var (card, column, character) in changes)
                {
                    bytes[80 * card + column] = (byte)character;
                }

                File.WriteAllBytes(_temp["sky.fits"], bytes);
                Assert.True(Record.Exception(() => SkyFile.Read(_temp["sky.fits"])) is null or InputException);
            },
            count: 500);
    }

    [Fact]
    public void A_byte_put_into_the_table_is_refused_and_bytes_after_its_padding_are_not()
    {
        var sound = SmallSky();
        File.WriteAllBytes(_temp["longer.fits"], [.. sound, .. "\r\n"u8]);
        File.WriteAllBytes(_temp["shifted.fits"], [.. sound[..^2870], (byte)'\r', .. sound[^2870..]]);

        Assert.Equal(2, SkyFile.Read(_temp["longer.fits"]).Nside);
        var refusal = Assert.Throws<InputException>(() => SkyFile.Read(_temp["shifted.fits"]));
        Assert.Contains("text mode", refusal.Message, StringComparison.Ordinal);
    }

    private static byte[] SmallSky()
    {
        using var bytes = new MemoryStream();
        new HealpixWriter(2, [3, 5], SkyCoverage.Full, PolarizationConvention.Cosmo)
            .Write(bytes, new HealpixColumn("I", "K", _ => 1));
        return bytes.ToArray();
    }

    private static void AssertSky(double[][] expected, SkyMap sky, double toleranceK) => Assert.InRange(
        sky.Pixels.ToArray()
            .SelectMany((pixel, k) =>
                new[] { pixel.I - expected[0][k], pixel.Q - expected[1][k], pixel.U - expected[2][k] })
            .Max(Math.Abs),
        0,
        toleranceK);

    private static void AssertRefused(string path, string cause)
    {
        var message = Assert.Throws<InputException>(() => SkyFile.Read(path)).Message;
        Assert.StartsWith(path, message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }
}
