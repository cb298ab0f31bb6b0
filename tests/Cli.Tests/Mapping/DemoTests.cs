using System.Globalization;
using System.Text.RegularExpressions;

namespace PolActors.Cli.Tests.Mapping;

public class DemoTests
{
    [Fact]
    public async Task The_continuous_built_in_sky_comes_back_at_unit_gain()
    {
        using var folder = new TempFolder();

        var result = (await Tool.RunAsync("demo", "--out", folder.Path)).AssertExit();

        var lines = Regex.Matches(result.Output, @"against the sky: correlation (\S+), gain (\S+)");
        Assert.Equal(3, lines.Count);
        Assert.All(lines, line =>
        {
            Assert.InRange(double.Parse(line.Groups[1].Value, CultureInfo.InvariantCulture), 0.85, 1);
            Assert.InRange(double.Parse(line.Groups[2].Value, CultureInfo.InvariantCulture), 0.98, 1.02);
        });
    }

    [FactNeeding(Needs.SharedFolder, Needs.Healpy, Needs.FitsVerify, Needs.CheckDirfile)]
    public async Task The_real_sky_crosses_the_link_and_comes_back_as_healpy_sees_it()
    {
        using var folder = new TempFolder();
        var (sky, map) =
            (Repository.Shared("data", "sky", "wmap7_W_iqu_nside32.fits"), Path.Combine(folder.Path, "map.fits"));

        (await Tool.RunAsync("demo", "--out", folder.Path, "--sky", sky, "--sky-unit", "mK")).AssertExit();

        var found = await Python.JsonAsync<double[]>(
            """
            import sys, healpy as hp, numpy as np
            fine = hp.get_interp_val(1e-3 * hp.read_map(sys.argv[1]), *hp.pix2ang(256, np.arange(12 * 256**2)))
            sky, found = hp.ud_grade(fine, 32), hp.read_map(sys.argv[2])
            seen = hp.mask_good(found)
            area = seen.sum() * hp.nside2pixarea(32, degrees=True)
            print([area, np.corrcoef(sky[seen], found[seen])[0, 1], np.polyfit(sky[seen], found[seen], 1)[0]])
            """,
            sky,
            map);
        Assert.InRange(found[0], 750, 41253);
        Assert.InRange(found[1], 0.9, 1);
        Assert.InRange(found[2], 0.9, 1.1);
        (await ChildProcess.RunAsync("fitsverify", map)).AssertExit();
        (await ChildProcess.RunAsync("checkdirfile", Path.Combine(folder.Path, "run"))).AssertExit();
    }
}
