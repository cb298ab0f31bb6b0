using System.Text.RegularExpressions;
using PolActors.Benchmarks.Recovery;
using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Instruments;
using PolActors.Storage.Fits;
using PolActors.Storage.Instruments;
using Xunit.Abstractions;

namespace PolActors.Cli.Tests.Benching;

/// <summary>A board goes from unknown to a map, through real processes.</summary>
public sealed class ClosedLoopTests(ITestOutputHelper output) : IDisposable
{
    private const string Plan = """
        [[step]]
        kind = "transfer"
        [[step]]
        kind = "polarizer"
        steps = 12
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_fitted_instrument_gives_as_good_a_map_as_the_true_one()
    {
        // The demo's noise is low, so that a wrong calibration shows.
        PsbChannel[] drawn = [.. RandomBoard.Draw(seed: 7).Channels];
        var board = Write("true.toml", drawn.Select(channel => channel with { Noise = ChannelNoise.Unstated }));
        var unknown = Write("unknown.toml", drawn.Select(channel =>
            new PsbChannel(channel.Name) { Adc = channel.Adc, VoltsPerCount = channel.VoltsPerCount }));
        var wrong = Write("wrong.toml", drawn.Select(channel => channel with { VoltsPerK = 1.1 * channel.VoltsPerK }));
        using (var emulator = Tool.Start("emulate", "--grpc", "127.0.0.1:0", "--instrument", board, "--speed", "max"))
        {
            var url = Regex.Match(await emulator.WaitForLineAsync("emulating"), @"http://[\d.]+:\d+").Value;
            var plan = _folder.Write("plan.toml", Plan);
            (await Tool.RunAsync("bench", plan, "--grpc", url, "--instrument", unknown, "--out", _folder["bench"]))
                .AssertExit();
        }

        (await Tool.RunAsync("simulate", "--instrument", board, "--hours", "1", "--out", _folder["run"])).AssertExit();
        var best = await MapErrorsAsync(board);
        var fitted = await MapErrorsAsync(Path.Combine(_folder["bench"], "instrument.toml"));

        Assert.All(fitted.Zip(best, (found, least) => found / least), ratio => Assert.InRange(ratio, 0.95, 1.05));
        Assert.True((await MapErrorsAsync(wrong))[0] > 1.05 * best[0], "A gain that is 10% out must show.");
    }

    private string Write(string name, IEnumerable<PsbChannel> channels) =>
        _folder.Write(name, InstrumentFile.Format(BuiltInInstruments.Demo with { Channels = [.. channels] }));

    /// <summary>The robust scatter of I, Q and U about the sky. A few barely solved pixels rule an rms.</summary>
    private async Task<double[]> MapErrorsAsync(string instrument)
    {
        var (sky, folder) = (BuiltInSky.Create(), _folder[Path.GetRandomFileName()]);
        string[] options = ["--instrument", instrument, "--nside", $"{sky.Nside}", "--out", folder];
        (await Tool.RunAsync(["map", _folder["run"], .. options])).AssertExit();
        var map = SkyFile.Read(Path.Combine(folder, "map.fits"));
        var solved = Enumerable.Range(0, map.Pixels.Length).Where(pixel => map[pixel].Q != 0).ToList();
        double Error(Func<SkyPixel, double> stokes)
        {
            var misses = solved.ConvertAll(pixel => stokes(map[pixel]) - stokes(sky[pixel]));
            var offset = RobustStatistics.Median(misses);
            return RobustStatistics.Scatter(misses.Select(miss => miss - offset));
        }

        double[] errors = [Error(pixel => pixel.I), Error(pixel => pixel.Q), Error(pixel => pixel.U)];
        output.WriteLine($"{instrument}: {solved.Count} pixels, {string.Join(", ", errors)}");
        return errors;
    }
}
