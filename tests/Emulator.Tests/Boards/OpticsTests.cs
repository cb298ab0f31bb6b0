using MathNet.Numerics.Statistics;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Readout.Optics;
using PolActors.Readout.Photons;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.Tests.Boards;

public class OpticsTests
{
    private const string Silent = "detector_noise = { white_k_per_rthz = 0 }\n";
    private const string Hot =
        "sensitivity = { sources = [{ temperature_k = 100 }], amplifier_v_per_rthz = 1e-9 }\n";
    private const int Count = 2000;

    private static readonly SkyMap Even = SkyMap.FromFunction(1, _ => new SkyPixel(1, 0.3f, -0.2f));

    [Theory]
    [InlineData("")]
    [InlineData("plate = { spin_hz = 0.4 }")]
    public void A_beam_of_no_width_sees_what_no_beam_sees(string plate)
    {
        var plain = Observe(Silent + plate, Even, "offset_deg = [3, -2]");
        var narrow = Observe($"{Silent}beam = {{ fwhm_arcmin = 0.01 }}\n{plate}", Even, "offset_deg = [3, -2]");

        Assert.All(Enumerable.Range(0, Count), i => Assert.Equal(plain["A"][i], narrow["A"][i], 1e-5));
    }

    [Fact]
    public void An_imperfect_plate_acts_as_the_product_of_Jones_matrices()
    {
        var seen = Observe(
            Silent + "plate = { spin_hz = 0.4 }\nplate_optics = { retardance_deg = 160, transmission = [0.95, 0.8] }",
            Even);
        var plate = new HalfWavePlate { RetardanceDeg = 160, FastTransmission = 0.95, SlowTransmission = 0.8 };

        Assert.All(Enumerable.Range(0, Count), i =>
        {
            var jones = JonesMatrix.Polarizer(1, 0.1).Rotated(20) * plate.JonesAt(1, 1).Rotated(seen["HWP"][i]);
            var mueller = jones.Rotated(seen["PA"][i]).ToMueller();
            var power = mueller[0, 0] + (0.3 * mueller[0, 1]) - (0.2 * mueller[0, 2]);
            Assert.Equal(power / (0.55 * 0.875), seen["A"][i], 1e-5);
        });
    }

    [Fact]
    public void A_long_shifted_beam_smooths_and_moves_a_wave_as_its_angles_say()
    {
        // The wave turns by half a radian in each degree of declination.
        var sky = SkyMap.FromFunction(128, position => new SkyPixel((float)Math.Cos(position.DecDeg / 2), 0, 0));
        var seen = Observe(
            Silent + "beam = { fwhm_arcmin = 240, ellipticity = 0.3, angle_deg = 30, shift_arcmin = [20, 40] }\n"
            + "scan = { hour_angle_deg = 90, latitude_deg = -50, dec_deg = -10 }",
            sky);

        Assert.All(Enumerable.Range(0, Count), i =>
        {
            var ((sin, cos), axis) = (double.SinCosPi(seen["PA"][i] / 180), double.CosPi((seen["PA"][i] + 30) / 180));
            var variance = 16 / (8 * Math.Log(2)) * ((axis * axis * 1.3 / 0.7) + ((1 - (axis * axis)) * 0.7 / 1.3));
            var decDeg = seen["DEC"][i] + (((20 * cos) - (40 * sin)) / 60);
            Assert.Equal(Math.Exp(-variance / 8) * Math.Cos(decDeg / 2), seen["A"][i], 0.02);
        });
    }

    [Fact]
    public void A_board_takes_its_noise_and_its_pairs_correlation_from_the_budget()
    {
        var instrument = Parse(Hot, "volts_per_k = -3");
        var pair =
            PairBudget.Among(instrument.Channels.Select(each => new NoiseBudget(each, instrument.Emulator))).Single();
        var seen = new SimulatedBoard(instrument, Even, seed: 1).Take(100_000);
        double[] Steps(string name) => [.. seen[name].Zip(seen[name].Skip(1), (a, b) => (b - a) / Math.Sqrt(2))];

        Assert.Equal(
            1, Steps("A").StandardDeviation() / (3 * pair.First.NetOf(pair.First.TotalNep) * Math.Sqrt(30)), 0.01);
        Assert.InRange(pair.TotalCorrelation, 0.15, 0.33);
        Assert.Equal(-pair.TotalCorrelation, Correlation.Pearson(Steps("A"), Steps("B")), 0.015);
    }

    [Fact]
    public void A_channels_own_noise_overrules_its_budget()
    {
        var instrument = Parse(Hot, "emulator = { detector_noise = { white_k_per_rthz = 0.01 } }");
        var board = new SimulatedBoard(instrument, SkyMap.FromFunction(1, _ => default), seed: 1);
        var seen = board.Take(20_000);

        Assert.Equal(new NoiseModel(0.01), board.Instrument.Channels[0].Noise.Detector);
        Assert.Equal(0, Correlation.Pearson(seen["A"], seen["B"]), 0.03);
    }

    [Fact]
    public void The_shipped_board_is_written_as_it_was_read()
    {
        var instrument = BuiltInInstruments.Read("optics");
        var again = InstrumentFile.Parse(InstrumentFile.Format(instrument), "again", InstrumentUse.Emulating);

        Assert.Equal(
            new SimulatedBoard(instrument, Even, seed: 1).Take(64)["A2"],
            new SimulatedBoard(again, Even, 1).Take(64)["A2"]);
    }

    [Theory]
    [InlineData("beam = { ellipticity = 0.1 }", "fwhm_arcmin is missing")]
    [InlineData("beam = { fwhm_arcmin = 10, cross_shape = \"clove\" }", "clover")]
    [InlineData("beam = { fwhm_arcmin = 10, shift_arcmin = [1] }", "two numbers")]
    [InlineData("band = { centre_ghz = 20, width_ghz = 45 }", "each edge")]
    [InlineData("band = { centre_ghz = 20, responses = [1] }", "Keep one")]
    [InlineData("band = { frequencies_ghz = [150, 140], responses = [1, 1] }", "above the last")]
    [InlineData("band = { frequencies_ghz = [140, 150], responses = [0, 0] }", "not all 0")]
    [InlineData("plate_optics = { retardance_deg = 170 }", "there is none")]
    [InlineData("sensitivity = { efficiency = 30 }", "efficiency is 30")]
    [InlineData("sensitivity = { sources = [{ temperature_k = -3 }] }", "kelvin")]
    public void A_bad_key_is_refused_at_its_line(string line, string phrase)
    {
        var message = Assert.Throws<InputException>(() => Parse(line)).Message;

        Assert.StartsWith("board:3:", message, StringComparison.Ordinal);
        Assert.Contains(phrase, message, StringComparison.Ordinal);
    }

    private static Dictionary<string, double[]> Observe(string emulator, SkyMap sky, string channel = "") =>
        new SimulatedBoard(Parse(emulator, channel), sky, seed: 1).Take(Count);

    private static Instrument Parse(string emulator, string channel = "") => InstrumentFile.Parse(
        $"""
        sample_rate_hz = 60
        [emulator]
        {emulator}
        [[channel]]
        name = "A"
        pair = "P"
        angle_deg = 20
        leakage = 0.1
        {channel}
        [[channel]]
        name = "B"
        pair = "P"
        angle_deg = 110
        leakage = 0.1
        """,
        "board",
        InstrumentUse.Emulating);
}
