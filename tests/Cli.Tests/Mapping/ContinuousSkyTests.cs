using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Mapping;

public sealed class ContinuousSkyTests : IDisposable
{
    private const string LoneChannel = """
        sample_rate_hz = 20

        [pointing]
        ra = "RA"
        dec = "DEC"

        [[channel]]
        name = "A"
        volts_per_k = 1

        """;

    private readonly TempFolder _folder = new();

    [FactNeeding(Needs.HealpyData, Needs.Healpy, Needs.PyGetData, Needs.Scipy)]
    public async Task A_smooth_sky_comes_back_whole_or_else_the_map_says_so()
    {
        using var survey = await Survey.MakeAsync("--hours", "2", "--nside", "256", "--seed", "5", "--sky-scale", "0");
        foreach (var (kelvin, maxMicroK) in new[] { ("3e-3", 120), ("3e-2", 400) })
        {
            await survey.SpoilAsync("--smooth-sky", kelvin);
            await survey.MapAsync(256);
            await survey.AssertGainAsync(maxMicroK);
        }

        await survey.SpoilAsync("--smooth-sky", "3e-3", "--atmosphere", "0.3");
        var cloudy = await Tool.RunAsync("map", survey.Run, "--out", survey.Out, "--nside", "256");

        Assert.StartsWith("Converged, but not to be trusted", cloudy.AssertExit(1).Output);
        var summary = await SummaryAsync(survey.Out);
        Assert.False((bool)summary["trusted"]!);
        Assert.InRange((double)summary["signal_gain"]!["i"]!, 0, 0.95);
        Assert.InRange((double)summary["signal_gain"]!["q"]!, 0.95, 1.05);
        Assert.StartsWith("the map is biased", (string)summary["warnings"]![0]!);
    }

    [FactNeeding(Needs.SharedFolder, Needs.Healpy)]
    public async Task A_real_scan_keeps_its_remnant_and_an_added_source_and_loses_its_burst()
    {
        var scans = Repository.Shared("data", "scans");
        await MapAsync(Path.Combine(scans, "ic443"), "plain", 4096);
        string[] scorer = ["-B", Repository.Reference("score_scan.py"), scans, "ic443", _folder["plain/map.fits"]];
        (await ChildProcess.RunAsync(Python.Path, scorer)).AssertExit();

        const string Source = """
            import shutil, sys, healpy as hp, numpy as np
            from astropy.io import fits
            def source(ra, dec):
                return 0.3 * 0.5 ** ((np.hypot((ra - 93.7) * np.cos(np.radians(22.1)), dec - 22.1) * 60 / 4.3) ** 2)

            """;
        await Python.RunAsync(
            Source + """
            shutil.copytree(sys.argv[1], sys.argv[2], copy_function=shutil.copyfile)
            ra, dec, *channels = (np.fromfile(f"{sys.argv[1]}/{name}", "f4") for name in ("RA", "DEC", "LCP", "RCP"))
            for name, kelvin in zip(("LCP", "RCP"), channels):
                (kelvin + source(ra.astype(float), dec.astype(float))).astype("f4").tofile(f"{sys.argv[2]}/{name}")
            """,
            Path.Combine(scans, "ic443"),
            _folder["run"]);
        await MapAsync(_folder["run"], "added", 4096);

        var gain = await Python.JsonAsync<double>(
            Source + """
            plain, added = (fits.getdata(path, 1) for path in sys.argv[1:])
            pixels, before, after = np.intersect1d(plain["PIXEL"], added["PIXEL"], return_indices=True)
            sky = source(*hp.pix2ang(4096, pixels, nest=True, lonlat=True))
            print(np.polyfit(sky, added["I"][after] - plain["I"][before], 1)[0])
            """,
            _folder["plain/map.fits"],
            _folder["added/map.fits"]);
        Assert.Equal(1, gain, 0.03);
    }

    [FactNeeding(Needs.Healpy, Needs.FitsVerify)]
    public async Task One_channel_with_no_angles_gives_a_map_of_intensity_alone()
    {
        var stated = _folder.Write("stated.toml", LoneChannel);
        var emulated = _folder.Write("emulated.toml", LoneChannel + "leakage = 1\n[emulator]\ncontinuous_sky = true\n");
        (await Tool.RunAsync("simulate", "--instrument", emulated, "--hours", "2", "--out", _folder["run"]))
            .AssertExit();

        await MapAsync(_folder["run"], "out", 128, "--instrument", stated, "--null-tests", "time");

        var summary = await SummaryAsync(_folder["out"]);
        Assert.Equal(("i", "smooth"), ((string)summary["stokes"]!, (string)summary["sky_model"]!));
        Assert.Equal("i", Assert.Single(summary["signal_gain"]!.AsObject()).Key);
        var columns = await Python.JsonAsync<string[][]>(
            """
            import json, sys
            from astropy.io import fits
            print(json.dumps([fits.getdata(f"{sys.argv[1]}/{name}.fits", 1).names for name in sys.argv[2:]]))
            """,
            [_folder["out"], "map", "covariance", "null-time"]);
        Assert.Equal([["I"], ["II"], ["I", "II"]], columns);
        (await ChildProcess.RunAsync("fitsverify", _folder["out/map.fits"])).AssertExit();

        string[] again = ["map", _folder["run"], "--out", _folder["no"], "--nside", "128", "--instrument", stated];
        (await Tool.RunAsync([.. again, "--stokes", "iqu"])).AssertRefused("stated.toml", "angle_deg", "--stokes i");
        (await Tool.RunAsync([.. again, "--method", "pairs"])).AssertRefused("I alone");
    }

    public void Dispose() => _folder.Dispose();

    private static async Task<JsonNode> SummaryAsync(string folder) =>
        JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(folder, "summary.json")))!;

    private async Task MapAsync(string run, string name, int nside, params string[] options) =>
        (await Tool.RunAsync(["map", run, "--out", _folder[name], "--nside", $"{nside}", .. options])).AssertExit();
}
