namespace PolActors.Cli.Tests.Mapping;

public class DemoTests
{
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
            sky, found = 1e-3 * hp.read_map(sys.argv[1]), hp.read_map(sys.argv[2])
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
