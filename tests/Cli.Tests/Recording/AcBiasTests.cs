using System.Globalization;
using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Recording;

public sealed class AcBiasTests
{
    [FactNeeding(Needs.Linux, Needs.Scipy)]
    public async Task The_independent_lab_gives_its_level_and_the_noise_of_its_converter()
    {
        using var folder = new TempFolder();
        using var lab = ChildProcess.Start(
            Python.Path, "-B", Repository.Reference("lab.py"), folder["board"], "0",
            "--carrier", "211", "--rate", "2000", "--monitor", "--speed", "8");
        var truth = JsonNode.Parse(await lab.WaitForLineAsync("gain"))!["A"]!;

        var recorded = await Tool.RunAsync(
            "acquire", "--serial", folder["board"], "--instrument", Repository.Reference("lab-carrier.toml"),
            "--out", folder["run"], "--seconds", "40", "--wait-for-port", "60");
        (await Tool.RunAsync("noise", folder["run"], "--out", folder["noise"])).AssertExit();

        // The cubic term takes ¾ b a² from the fundamental.
        var volts = 0.2 * (double)truth["gain"]!;
        var line = recorded.AssertExit().Output.Split('\n')
            .Single(each => each.StartsWith("A:", StringComparison.Ordinal));
        Assert.Equal(
            1 + 0.75 * (double)truth["cubic_per_v2"]! * volts * volts,
            double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture) / volts,
            0.005);
        Assert.Contains("V at 211.017 Hz, phase -2", line, StringComparison.Ordinal);
        var noise = JsonNode.Parse(await File.ReadAllTextAsync(folder["noise/noise.json"]))!["channels"]!["A"]!;
        Assert.Equal(Math.Sqrt(2), (double)noise["white_per_rthz"]! / (double)truth["white_v_per_rthz"]!, 0.14);
    }
}
