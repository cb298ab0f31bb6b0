using PolActors.Emulator.Boards;
using PolActors.Mapping.Sky;
using PolActors.Protocols.Boards;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.Tests.Boards;

public sealed class RigTests
{
    private const string Pair = """
        sample_rate_hz = 60
        [[channel]]
        name = "A"
        angle_deg = 20
        leakage = 0.1
        volts_per_k = 2
        time_constants_s = [0.05]
        [[channel]]
        name = "B"
        adc = { bits = 8 }
        [emulator]
        detector_noise = { white_k_per_rthz = 0 }

        """;

    [Fact]
    public void ASineReachesOneChannelThroughItsPoleFromTheSampleNamed()
    {
        var run = Driven("", RigMode.Cold, DriveWave.Sine, 3, (RigOutputs.FrequencyHz, 5), (RigOutputs.Channel, 1));

        Assert.Equal([0, 1], run[RigOutputs.Mode][99..101]);
        Assert.Equal(14, run["A"][20], 1e-3);
        var omegaTau = Math.Tau * 5 * 0.05;
        Assert.All(Enumerable.Range(200, 2800), k =>
        {
            var phase = Math.Tau * 5 * (k - 100) / 60;
            Assert.Equal(3 * Math.Sin(phase), run[RigOutputs.Drive][k], 1e-6);
            Assert.Equal(6 * Math.Sin(phase - Math.Atan(omegaTau)) / double.Hypot(1, omegaTau), run["A"][k], 1e-3);
            Assert.Equal(0, run["B"][k]);
        });
    }

    [Fact]
    public void ThePolarizerStepsAndFollowsMalussLaw()
    {
        (string, double)[] turning = [(RigOutputs.PolarizerStepDeg, 10), (RigOutputs.PolarizerStepS, 2)];
        var run = Driven("", RigMode.Polarizer, DriveWave.Constant, 1, turning);

        Assert.All(Enumerable.Range(0, 20), step =>
        {
            var (k, cos) = (160 + (120 * step), double.CosPi(((10 * step) - 20) / 180.0));
            Assert.Equal(10 * step, run[RigOutputs.PolarizerDeg][k]);
            Assert.Equal(2 * ((cos * cos) + (0.1 * (1 - (cos * cos)))) / 1.1, run["A"][k], 1e-3);
        });
    }

    [Fact]
    public void AChirpMakesTheTurnsOfItsIntegral()
    {
        (string, double)[] sweep =
            [(RigOutputs.FrequencyHz, 1), (RigOutputs.EndFrequencyHz, 10), (RigOutputs.SweepS, 40)];
        var drive = Driven("", RigMode.Cold, DriveWave.Chirp, 1, sweep)[RigOutputs.Drive][101..2500];

        Assert.Equal((int)(40 * 9 / Math.Log(10)), drive.Zip(drive[1..]).Count(two => two is ( < 0, >= 0)));
    }

    [Theory]
    [InlineData("offset = { level_v = 0.25 }", 4.25, 4)]
    [InlineData("nonlinearity = { quadratic_per_v = 0.25, cubic_per_v2 = -0.5 }", -24, -24)]
    [InlineData("stuck_bit = { bit = 0, value = 1, channels = ['B'] }", 4, 5)]
    [InlineData("stuck_bit = { bit = 2, channels = ['B'] }", 4, 0)]
    [InlineData("stuck_bit = { bit = 7, value = 1, channels = ['B'] }", 4, -124)]
    public void DefectsChangeATestVoltage(string defect, double a, double b)
    {
        var run = Driven(defect, RigMode.Voltage, DriveWave.Constant, 4);

        Assert.Equal((a, b), (run["A"][500], run["B"][500]));
    }

    [Fact]
    public void AValueThatAnOutputCannotTakeChangesNothing()
    {
        (string, double)[] refused = [(RigOutputs.Mode, 9), (RigOutputs.Amplitude, double.NaN), ("A", 1)];
        var run = Driven("", RigMode.Voltage, DriveWave.Constant, 4, refused);

        Assert.Equal(4, run["A"][500]);
    }

    [Fact]
    public void ABiasedThermistorBalancesItsPower()
    {
        var volts = Driven("thermistor = { beta = 1 }", RigMode.Bias, DriveWave.Constant, 0.125)["A"][500] / 100;

        var amps = (0.125 - volts) / 60e6;
        var kelvin = 41.8 / Math.Pow(Math.Log(volts / amps / 100), 2);
        Assert.Equal(1, 20e-12 * ((kelvin * kelvin) - (0.27 * 0.27)) / (2 * 0.27) / (volts * amps), 1e-6);
    }

    private static Dictionary<string, double[]> Driven(
        string effects, RigMode mode, DriveWave wave, double amplitude, params (string, double)[] others)
    {
        var instrument = InstrumentFile.Parse(Pair + effects, "board", InstrumentUse.Emulating);
        var board = new SimulatedBoard(instrument, SkyMap.FromFunction(1, _ => new(7, 0, 0)), seed: 1, hasRig: true);
        var names = board.Description.Columns.Select(column => column.Name).ToList();
        (string, double)[] settings =
            [(RigOutputs.Mode, (int)mode), (RigOutputs.Wave, (int)wave), (RigOutputs.Amplitude, amplitude), .. others];
        foreach (var (name, value) in settings)
        {
            board.Apply(new Stimulus(names.IndexOf(name), Sample: 100, value));
        }

        return board.Take(3000);
    }
}
