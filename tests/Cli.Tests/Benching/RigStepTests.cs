using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Benching;

/// <summary>The steps that need a test voltage or a bias, over a real serial line.</summary>
public sealed class RigStepTests : IDisposable
{
    private const string Board = """
        sample_rate_hz = 60
        channel = [{ name = "A", adc = { bits = 24, range_v = 10 } }, { name = "B", adc = { bits = 24, range_v = 10 } }]
        [emulator]
        serial_number = "SN7"
        flagged_fraction = 0.03
        amplifier_noise = { white_v_per_rthz = 2e-4 }
        crosstalk = { from = "A", per_hz = 1e-4 }
        nonlinearity = { channels = ["A"], quadratic_per_v = 1e-3 }
        offset = { channels = ["B"], level_v = 0.02 }
        stuck_bit = { channels = ["B"], bit = 2, value = 1 }
        thermistor = { conductance_w_per_k = 3e-11, optical_w = 5e-13 }
        """;

    private const string Plan = """
        [[step]]
        kind = "crosstalk"
        [[step]]
        kind = "linearity"
        span_v = 5
        [[step]]
        kind = "load_curve"
        bias_v = 0.1
        load_ohm = 60e6
        dc_gain = 100
        r0_ohm = 100
        delta_k = 41.8
        bath_k = 0.27
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Linux)]
    public async Task Each_planted_defect_is_measured()
    {
        var (board, plan) = (_folder.Write("board.toml", Board), _folder.Write("plan.toml", Plan));
        var port = _folder["port"];
        using var emulator = Tool.Start("emulate", "--pty", port, "--instrument", board, "--speed", "max");
        await emulator.WaitForLineAsync("emulating");

        (await Tool.RunAsync("bench", plan, "--serial", port, "--out", _folder["out"])).AssertExit();

        var results = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(_folder["out"], "results.json")))!;
        var read = results["steps"]!.AsArray().SelectMany(step => step!["measurements"]!.AsArray())
            .ToDictionary(each => $"{each!["channel"]} {each["quantity"]}", each => (double)each!["value"]!);
        Assert.Equal("SN7", (string?)results["serial_number"]);

        // The top band is near 16 Hz, where a difference of samples has the gain (60 / π) sin(16 π / 60).
        Assert.Equal(20 * Math.Log10(1e-4 * 60 / Math.PI * double.SinPi(16 / 60.0)), read["B crosstalk_db"], 0.7);
        Assert.InRange(read["A crosstalk_db"], -200, -85);
        Assert.Equal(5e-3, read["A nonlinearity"], 3e-4);
        Assert.Equal(0.02, read["B offset_v"], 3e-4);
        Assert.Equal(10, read["B saturation_v"], 0.25);
        Assert.Equal((0, 1), (read["A stuck_bits"], read["B stuck_bits"]));
        Assert.Equal(3e-11, read["A conductance_w_per_k"], 3e-13);
        Assert.Equal(5e-13, read["A optical_w"], 1e-14);
    }
}
