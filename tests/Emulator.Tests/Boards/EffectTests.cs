using PolActors.Emulator.BuiltIn;
using PolActors.Readout;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.Tests.Boards;

public sealed class EffectTests
{
    private const string Silent = "detector_noise = { white_k_per_rthz = 0 }\n";
    private const string OneVolt = "mains = { frequency_hz = 100, amplitude_v = 1, channels = ['A'] }\n";

    [Fact]
    public void Mains_above_Nyquist_folds_into_the_band()
    {
        var volts = Take(Silent + "mains = { frequency_hz = 60, amplitude_v = 0.5, channels = ['B'] }", 500);

        Assert.All(volts["B"].Index(), v => Assert.Equal(0.5 * Math.Cos(2 * Math.PI * 0.4 * v.Index), v.Item, 1e-6));
        Assert.All(volts["A"], v => Assert.Equal(0, v));
    }

    [Fact]
    public void Crosstalk_is_of_first_order_and_saturation_follows_it()
    {
        var volts = Take(Silent + OneVolt + """
            lamp = { every_s = 0.01, seconds = 0.01, amplitude_k = 1, channels = ['A'] }
            crosstalk = [{ from = 'A', fraction = 0.25 }, { from = 'B', fraction = 0.5 }]
            saturation = { level_v = 4, channels = ['A'] }
            """, 500);

        Assert.Equal(4 * Math.Tanh(3.0 / 4), volts["A"][^1], 1e-4);
        Assert.Equal(0.25 * 2, volts["B"][^1], 1e-4);
    }

    [Fact]
    public void Common_noise_gives_the_stated_correlation()
    {
        var volts = Take("detector_noise = { white_k_per_rthz = 1 }\ncommon_noise = { white_k_per_rthz = 2 }", 50_000);

        Assert.Equal(4.0 / 5, MathNet.Numerics.Statistics.Correlation.Pearson(volts["A"], volts["C"]), 0.01);
    }

    [Fact]
    public void Scan_pickup_peaks_where_the_gondola_turns()
    {
        var volts = Take(Silent + "scan = { period_s = 40 }\nscan_pickup = { amplitude_k = 0.5 }", 4000)["A"];

        Assert.Equal(
            [-0.5, 0, 0.5, 1, 0], new[] { 500, 1000, 1500, 2000, 3000 }.Select(at => Math.Round(volts[at], 2)));
    }

    [Fact]
    public void The_gain_drifts_by_the_stated_fraction()
    {
        var volts = Take(Silent + """
            lamp = { every_s = 0.01, seconds = 0.01, amplitude_k = 1 }
            gain_drift = { fraction = 0.1, period_s = 10 }
            """, 1500)["A"][500..];

        Assert.Equal((1.8, 2.2), (Math.Round(volts.Min(), 3), Math.Round(volts.Max(), 3)));
    }

    [Fact]
    public void A_drifting_knee_scales_the_power_of_the_one_over_f_noise_alone()
    {
        static string Noise(int kneeHz) =>
            $"detector_noise = {{ white_k_per_rthz = 1, knee_hz = {kneeHz}, slope = 2 }}\n";
        var (white, steady) = (Take(Noise(0), 8000)["A"], Take(Noise(1), 8000)["A"]);

        var drifting = Take(Noise(1) + "knee_drift = { factor = 3, period_s = 100 }", 8000)["A"];

        double Ratio(int at) => (drifting[at] - white[at]) / (steady[at] - white[at]);
        Assert.Equal(3, Ratio(2500), 0.01);
        Assert.Equal(1.0 / 3, Ratio(7500), 0.01);
    }

    [Fact]
    public void Cosmic_rays_come_at_their_rate_and_height_and_flags_cover_them()
    {
        const string Rays = Silent + "cosmic_rays = { per_hour = 900, amplitude_k = 0.5, flagged = ";
        const int Hour = 360_000;

        var (flagged, unflagged) = (Take(Rays + "true }", Hour), Take(Rays + "false }", Hour));

        var hits = flagged["A"].Where(volts => Math.Abs(volts) > 1e-6).ToArray();
        Assert.InRange(hits.Length, 810, 990);
        Assert.Equal(1, hits.Average(), 0.1);

        // Behind a pole of five samples, a pulse of height A has the area 5 A.
        Assert.Equal(900 * 5 * 0.5, flagged["B"].Sum(), 340.0);
        Assert.All(flagged["B"].Where((_, at) => flagged["B_FLAG"][at] == 0), volts => Assert.Equal(0, volts, 1e-3));
        Assert.InRange(flagged["B_FLAG"].Average(), 0.25, 0.31);
        Assert.Equal(flagged["B"], unflagged["B"]);
        Assert.Equal(0, unflagged["B_FLAG"].Sum());
    }

    [Fact]
    public void The_lamp_flashes_on_time()
    {
        var volts = Take(Silent + "lamp = { every_s = 3, seconds = 0.5, amplitude_k = 1 }", 800)["A"];

        Assert.Equal([.. Enumerable.Range(300, 50), .. Enumerable.Range(600, 50)], volts.Index()
            .Where(sample => sample.Item > 1).Select(sample => sample.Index));
    }

    [Fact]
    public void Shipped_boards_survive_being_written_and_keep_their_effects_from_the_host() =>
        Assert.All(ShippedFiles.Boards.Names, name =>
        {
            var board = BoardSamples.Of(ShippedFiles.Boards.Read(name));
            var rewritten = BoardSamples.Of(InstrumentFile.Format(board.Instrument));

            Assert.Equal(board.Instrument.Emulator.Effects.Count, rewritten.Instrument.Emulator.Effects.Count);
            Assert.Equal(board.Take(3000), rewritten.Take(3000));
            Assert.DoesNotContain("emulator", board.Description.InstrumentToml, StringComparison.Ordinal);
        });

    [Fact]
    public void An_effect_on_an_unknown_channel_is_refused() => Assert.StartsWith(
        "board:3:",
        Assert.Throws<InputException>(() => Take("saturation = { level_v = 1, channels = ['Z'] }", 1)).Message,
        StringComparison.Ordinal);

    private static Dictionary<string, double[]> Take(string effects, int count) => BoardSamples.Of($"""
        sample_rate_hz = 100
        [emulator]
        {effects}
        [[channel]]
        name = 'A'
        volts_per_k = 2
        [[channel]]
        name = 'B'
        time_constants_s = [0.05]
        [[channel]]
        name = 'C'
        """).Take(count);
}
