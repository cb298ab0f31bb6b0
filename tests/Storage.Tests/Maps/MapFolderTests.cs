using System.Globalization;
using System.Text.Json.Nodes;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Readout;
using PolActors.Storage.Fits;
using PolActors.Storage.Maps;

namespace PolActors.Storage.Tests.Maps;

public sealed class MapFolderTests : IDisposable
{
    private static readonly MapResult Result = SampleMaps.Result(SampleMaps.Disc(32, 10, -20, 50));

    private readonly TempFolder _temp = new();

    public void Dispose() => _temp.Dispose();

    [FactNeeding(Needs.Healpy)]
    public async Task Healpy_finds_each_value_at_its_place_in_either_convention_and_coverage()
    {
        var printed = await Python.RunAsync("""
            import sys, healpy as hp, numpy as np
            seen = hp.query_disc(32, hp.ang2vec(10, -20, lonlat=True), np.radians(50))
            seen = seen[np.argsort(hp.ring2nest(32, seen))]
            solved = seen[1:]
            ra, dec = np.radians(hp.pix2ang(32, solved, lonlat=True))
            for folder in sys.argv[1:]:
                sky, header = hp.read_map(f"{folder}/map.fits", field=(0, 1, 2), h=True)
                header = dict(header)
                sign = {"IAU": 1, "COSMO": -1}[header["POLCCONV"]]
                expected = np.full((3, 12288), hp.UNSEEN)
                expected[:, solved] = 1e-4 * np.sin(dec), 1e-5 * np.cos(ra), sign * 1e-5 * np.sin(ra)
                np.testing.assert_allclose(sky, expected, rtol=1e-6, atol=1e-15)
                expected = np.full((6, 12288), hp.UNSEEN)
                expected[:, solved] = 1e-12 * np.c_[[1, 2, 3 * sign, 4, 5 * sign, 6]]
                np.testing.assert_allclose(hp.read_map(f"{folder}/covariance.fits", field=None), expected, rtol=1e-6)
                hits = hp.read_map(f"{folder}/hits.fits")
                assert (hits[seen] == hp.ring2nest(32, seen) + 1).all() and (hits > 0).sum() == len(seen)
                assert list(hp.read_map(f"{folder}/rcond.fits")[seen[:2]]) == [0, 0.5]
                print(*(header[key] for key in ("POLCCONV", "OBJECT", "COORDSYS", "TTYPE3", "TUNIT3")))
            """, WriteBothKinds());

        Assert.Equal("COSMO FULLSKY C U K\nIAU PARTIAL C Q K\n", printed);
    }

    [FactNeeding(Needs.FitsVerify)]
    public async Task Fitsverify_finds_no_error_and_no_warning()
    {
        var files = WriteBothKinds().SelectMany(folder => Directory.GetFiles(folder, "*.fits"));

        var verified = (await ChildProcess.RunAsync("fitsverify", ["-q", .. files])).AssertExit();

        Assert.Equal(8, verified.Output.AsSpan().Count("verification OK"));
    }

    [Fact]
    public void The_bytes_do_not_depend_on_the_locale()
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        MapFolder.Write(_temp["plain"], Result, () => "");
        CultureInfo.CurrentCulture =
            new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" } };
        MapFolder.Write(_temp["Größe 2"], Result, () => "");

        Assert.Equal(8, Contents("plain").Length);
        Assert.Equal(Contents("plain"), Contents("Größe 2"));
    }

    [Fact]
    public void A_failed_write_leaves_the_earlier_result_and_nothing_else()
    {
        MapFolder.Write(_temp["out"], Result, () => "earlier");
        var earlier = Contents("out");
        var cutShort = Result with { Map = Result.Map with { ReciprocalCondition = [] } };

        Assert.Throws<IndexOutOfRangeException>(
            () => MapFolder.Write(_temp["out"], cutShort, () => "", PolarizationConvention.Iau));
        Assert.Equal(earlier, Contents("out"));
    }

    [Fact]
    public void A_file_in_the_place_of_the_folder_is_refused()
    {
        var refusal = Assert.Throws<InputException>(() => MapFolder.Write(_temp.Write("out", ""), Result, () => ""));

        Assert.Contains("out: this is a file", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_diverged_solve_has_a_valid_summary()
    {
        IterationRecord[] iterations = [new(1, 1, 2, 1), new(1, 2, double.NaN, double.PositiveInfinity)];
        MapFolder.Write(_temp.Path, Result with { Outcome = SolveOutcome.Diverged, Iterations = iterations }, () => "");

        var summary = JsonNode.Parse(File.ReadAllText(_temp["summary.json"]))!;
        string[] keys = ["converged", "outcome", "passes", "iterations", "nodes_used", "nodes_lost"];
        Assert.Equal(["false", "diverged", "2", "2", "1", "0"], keys.Select(key => summary[key]!.ToString()));
        Assert.Null(summary["convergence"]![1]!["correction"]);
    }

    [Fact]
    public void The_noise_table_skips_dead_channels_and_keeps_names_as_text()
    {
        MapFolder.Write(_temp.Path, Result with { ChannelNames = ["A", "=B,\"2\""] }, () => "");

        var lines = File.ReadAllLines(_temp["noise.csv"]);
        Assert.Equal(1 + 5 * 60, lines.Length);
        Assert.Equal("0,\"'=B,\"\"2\"\"\",1,4.020785E-08,604", lines[41]);
    }

    [Fact]
    public void The_finest_map_is_partial_and_small()
    {
        MapFolder.Write(_temp.Path, Result with { Map = Result.Map with { Nside = Healpix.MaxNside } }, () => "");

        Assert.InRange(new FileInfo(_temp["map.fits"]).Length, 20 * Result.Map.I.Length, 100_000);
    }

    private string[] WriteBothKinds()
    {
        MapFolder.Write(_temp["full"], Result, () => "");
        MapFolder.Write(_temp["partial"], Result, () => "", PolarizationConvention.Iau, SkyCoverage.Partial);
        return [_temp["full"], _temp["partial"]];
    }

    private byte[][] Contents(string folder) =>
        [.. Directory.GetFiles(_temp[folder]).Order().Select(File.ReadAllBytes)];
}
