using CsCheck;
using MathNet.Numerics.Statistics;
using PolActors.Numerics;
using PolActors.Readout.Bias;
using PolActors.Readout.Filters;
using static PolActors.Readout.Tests.Bias.CarrierRecord;

namespace PolActors.Readout.Tests.Bias;

public sealed class DemodulatorTests
{
    [Theory]
    [InlineData(true, 50)]
    [InlineData(false, 50)]
    [InlineData(true, 60)]
    [InlineData(false, 33.3)]
    [InlineData(true, 250)]
    public void The_level_is_right_and_the_noise_is_that_of_the_converter(bool hasReference, double rateHz)
    {
        // An offset, a third harmonic, a fifth that aliases, and the mains.
        var record = new CarrierRecord(60, t => 1.5 + 2 * Math.Sin(Theta(t) + 2.5) + 0.3 * Math.Sin(3 * Theta(t))
            + 0.2 * Math.Sin(5 * Theta(t)) + 0.1 * Math.Sin(Math.Tau * 7 * t));
        var settings = new Demodulation(BoardRateHz, rateHz)
        {
            Reference = hasReference ? "BIAS" : null,
            FrequencyHz = hasReference ? null : 213,
        };

        var outputs = record.Demodulate(settings);

        // √2 times the density σ / √(rate / 2), in a band of ∫ H² df = ½ − 1 / (8 π^1.5) of the rate.
        var bandHz = settings.RateHz * (0.5 - 1 / (8 * Math.Pow(Math.PI, 1.5)));
        var (mean, rms) = Good(outputs).Select(output => output.Volts.Real).MeanStandardDeviation();
        Assert.Equal(2, mean, 2e-5);
        Assert.Equal(1, rms / (NoiseV * Math.Sqrt(4 * bandHz / BoardRateHz)), 0.04);
        Assert.Equal(0, Good(outputs).Average(output => output.Volts.Imaginary), 1e-4);
        Assert.InRange(outputs.Count(output => output.Flags != 0), 19, 21);
        Assert.All(outputs, output => Assert.Equal(2, output.Volts.Real, 0.2));
        Assert.Null(record.Survey(settings).Problem);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(23)]
    public void A_signal_passes_with_the_known_response_and_no_delay(double hz)
    {
        var gain = new LockInFilter(50).GainAt(hz);
        var record = new CarrierRecord(10, t => (2 + 0.5 * Math.Sin(Math.Tau * hz * t)) * Math.Sin(Theta(t) - 0.4));

        var outputs = record.Demodulate(Referenced);

        AssertFollows(outputs, t => 2 + 0.5 * gain * Math.Sin(Math.Tau * hz * t), toleranceV: 1e-3, minGood: 0.95);
    }

    [Fact]
    public void The_amplitude_keeps_its_sign_and_a_later_change_of_phase_shows_in_the_quadrature()
    {
        static double Amplitude(double t) => 2 - 0.2 * t;
        var record = new CarrierRecord(
            20, t => Amplitude(t) * Math.Sin(Theta(t) - 0.9) + (t > 5 ? 0.5 : 0) * Math.Cos(Theta(t) - 0.9));

        var outputs = record.Demodulate(Referenced);

        Assert.Equal(-1, outputs[750].Volts.Real, 1e-3);
        Assert.Equal(0.5, outputs[750].Volts.Imaginary, 1e-3);
        Assert.Contains("Its phase has moved", record.Survey(Referenced).Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_stated_phase_is_used_as_it_is_and_a_wrong_one_is_reported(bool hasReference)
    {
        static double Exact(double t) => Math.Tau * 211 * t;
        var record = new CarrierRecord(5, t => 2 * Math.Sin(Exact(t) + Math.PI / 6), t => Math.Sin(Exact(t)));
        var right = Settings(hasReference) with { PhaseDeg = 30 };
        var wrong = right with { PhaseDeg = 0 };

        AssertFollows(record.Demodulate(right), _ => 2, toleranceV: 1e-3, minGood: 0.9);
        Assert.Equal(1, record.Demodulate(wrong)[100].Volts.Imaginary, 1e-3);
        Assert.Null(record.Survey(right).Problem);
        Assert.Equal(30, record.Survey(wrong).PhaseDeg, 0.01);
        Assert.Contains("up to 30°", record.Survey(wrong).Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.8)]
    public void A_square_reference_with_an_offset_serves(double threshold)
    {
        var record = new CarrierRecord(
            20, t => 2 * Math.Sin(Theta(t) - 0.4), t => Math.Sin(Theta(t)) > threshold ? 5 : 0);

        AssertFollows(record.Demodulate(Referenced), _ => 2, toleranceV: 2e-3, minGood: 0.97);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_bias_that_wanders_is_followed(bool hasReference)
    {
        // ±1 Hz in 10 s.
        static double Wandering(double t) => Theta(t) + 10 * Math.Sin(Math.Tau * t / 10);
        var record = new CarrierRecord(30, t => 2 * Math.Sin(Wandering(t) - 0.4), t => Math.Sin(Wandering(t)));

        AssertFollows(record.Demodulate(Settings(hasReference)), _ => 2, toleranceV: 1e-3, minGood: 0.98);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0)]
    [InlineData(true, 0.33)]
    public void Lost_frames_flag_their_outputs_and_leave_the_others_right(bool hasReference, double harmonic)
    {
        static double Amplitude(double t) => 2 + 0.2 * Math.Sin(Math.Tau * 3 * t);
        var record = new CarrierRecord(
            60, t => 0.7 + Amplitude(t) * (Math.Sin(Theta(t) - 0.4) + harmonic * Math.Sin(3 * Theta(t))));
        var random = new SeededRandom(2);
        int[] lost = [.. Enumerable.Range(0, 100).Select(_ => random.Next(record.Volts.Length - 3))];
        Array.ForEach(lost, first => record.Lose(first, 1 + first % 3));
        record.Lose(40_000, 100);
        record.Lose(80_000, 3000);

        var outputs = record.Demodulate(Settings(hasReference));

        AssertFollows(outputs, Amplitude, toleranceV: 4e-3, minGood: harmonic == 0 ? 0.88 : 0.45);
        Assert.All([.. lost, 40_050, 81_000], sample => Assert.Equal(1, outputs[(sample + 20) / 40].Flags & 1));
    }

    [Fact]
    public void A_clipped_carrier_is_flagged_as_clipped()
    {
        var record = new CarrierRecord(10, t => Math.Clamp((t is > 4 and < 6 ? 6 : 2) * Math.Sin(Theta(t)), -5, 5));
        for (var n = 0; n < record.Volts.Length; n++)
        {
            record.Flags[n] = (byte)(Math.Abs(record.Volts[n]) > 4.99 ? 4 : 0);
        }

        var outputs = record.Demodulate(Referenced);

        Assert.All(outputs[201..299], output => Assert.Equal(4, output.Flags & 4));
        Assert.All([.. outputs[20..180], .. outputs[320..480]], output => Assert.Equal(0, output.Flags));
    }

    [Fact]
    public void A_jump_of_phase_as_at_a_reset_leaves_no_wrong_output_unflagged() =>
        Gen.Select(Gen.Double[3, 3.2], Gen.Double[-Math.PI, Math.PI], Gen.Bool).Check((atS, jump, hasReference) =>
        {
            double Phase(double t) => Theta(t) + (t < atS ? 0 : jump);
            var record = new CarrierRecord(6, t => 2 * Math.Sin(Phase(t) - 0.4), t => Math.Sin(Phase(t)));

            AssertFollows(record.Demodulate(Settings(hasReference)), _ => 2, toleranceV: 0.01, minGood: 0.75);
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_bias_that_is_off_at_first_is_flagged_until_it_comes(bool hasReference)
    {
        var record = new CarrierRecord(
            20, t => t < 7.3 ? 0 : 2 * Math.Sin(Theta(t) - 2), t => t < 7.3 ? 0 : Math.Sin(Theta(t)));

        var outputs = record.Demodulate(Settings(hasReference));

        Assert.All(outputs[..355], output => Assert.Equal(LockInSample.Unlocked, output.Flags));
        Assert.All(outputs[390..980], output => Assert.Equal(2, output.Volts.Real, 1e-3));
        Assert.Contains("in a part", record.Survey(Settings(hasReference)).Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(60, 1)]
    [InlineData(211.017, 0.01)]
    public void Hum_or_pickup_before_the_carrier_comes_does_not_set_its_phase(double hz, double volts)
    {
        var record = new CarrierRecord(
            20,
            t => t < 7 ? volts * Math.Cos(Math.Tau * hz * t) : 2 * Math.Sin(Theta(t) - 0.4),
            t => t < 7 ? Math.Sin(Math.Tau * hz * t) : Math.Sin(Theta(t)));

        Assert.All(record.Demodulate(Referenced)[400..980], output => Assert.Equal(2, output.Volts.Real, 1e-3));
    }

    [Theory]
    [InlineData(true, 0, 211)]
    [InlineData(true, 1, 30)]
    [InlineData(false, 0, 211)]
    [InlineData(false, 1, 200)]
    public void With_no_usable_carrier_there_is_no_number(bool hasReference, double volts, double hz)
    {
        var record = new CarrierRecord(
            60, t => 1 + volts * Math.Sin(Math.Tau * hz * t), t => Math.Sin(Math.Tau * hz * t));

        Assert.All(record.Demodulate(Settings(hasReference)), output =>
            Assert.Equal((double.NaN, LockInSample.Unlocked), (output.Volts.Real, output.Flags)));
        Assert.StartsWith("no carrier shows", record.Survey(Settings(hasReference)).Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_carrier_that_is_barely_above_the_noise_is_measured(bool hasReference)
    {
        var record = new CarrierRecord(60, t => 2 * NoiseV * Math.Sin(Theta(t) + 1));

        var outputs = record.Demodulate(Settings(hasReference));

        Assert.InRange(Good(outputs).Count(), 2950, 3000);
        Assert.Equal(1, Good(outputs).Average(output => output.Volts.Real) / (2 * NoiseV), 0.007);
    }

    [Theory]
    [InlineData(true, 50)]
    [InlineData(true, 60)]
    [InlineData(false, 60)]
    public void Any_range_gives_the_same_bits_and_what_has_settled_stays_as_the_record_grows(
        bool hasReference, double rateHz)
    {
        var record = new CarrierRecord(
            20,
            t => t < 4.4 ? 0 : t < 9 ? 0.01 * Math.Sin(Theta(t)) : 2 * Math.Sin(Theta(t) - 2),
            t => t < 3 ? 0 : Math.Sin(Theta(t)));
        record.Lose(12_000, 1);
        record.Lose(15_000, 1800);
        record.Lose(21_000, 30);
        record.Lose(30_000, 700);
        var settings = new Demodulation(BoardRateHz, rateHz)
        {
            Reference = hasReference ? "BIAS" : null,
            FrequencyHz = 211,
        };
        var whole = record.Demodulate(settings);

        Gen.Select(Gen.Int[0, record.Volts.Length], Gen.Double[0, 1]).Check((length, along) =>
        {
            var lockIn = new Demodulator(settings, record);
            var settled = (int)lockIn.SettledCount(length);
            var outputs = new LockInSample[(int)(along * along * settled)];
            lockIn.Read(length, settled - outputs.Length, outputs);
            Assert.Equal(whole[(settled - outputs.Length)..settled], outputs);
            Assert.InRange(lockIn.Count(length) - settled, 0, 2.3 * rateHz);
        });
    }

    [FactNeeding(Needs.Scipy)]
    public async Task Scipy_finds_the_same_envelope_and_the_same_response()
    {
        const string Script = """
            import json, numpy as np
            from scipy import signal
            t = np.arange(20000) / 2000
            envelope = 2 + 0.3 * signal.chirp(t, 0.1, 10, 12)
            x = envelope * np.sin(2 * np.pi * 211.3 * t - 0.9)
            k = np.arange(-640, 641) / 40
            taps = np.sinc(k) * signal.windows.gaussian(k.size, 160)
            gains = abs(signal.freqz(taps / taps.sum(), worN=np.arange(40), fs=2000)[1])
            print(json.dumps([x.tolist(), abs(signal.hilbert(x))[::40].tolist(), gains.tolist()]))
            """;
        var scipy = await Python.JsonAsync<double[][]>(Script);
        var record = new CarrierRecord(10, t => scipy[0][(int)Math.Round(t * BoardRateHz)]);

        var outputs = record.Demodulate(Tracked);

        Assert.All(Enumerable.Range(25, 450), k => Assert.Equal(scipy[1][k], outputs[k].Volts.Real, 2e-3));
        Assert.All(scipy[2].Index(), each =>
            Assert.Equal(each.Item, new LockInFilter(50).GainAt(each.Index), 2e-5));
    }

    private static IEnumerable<LockInSample> Good(LockInSample[] outputs) => outputs.Where(each => each.Flags == 0);

    private static void AssertFollows(
        LockInSample[] outputs, Func<double, double> amplitude, double toleranceV, double minGood)
    {
        var errors = outputs.Index().Where(each => each.Item.Flags == 0)
            .Select(each => Math.Abs(each.Item.Volts.Real - amplitude(each.Index / 50.0))).ToList();
        Assert.InRange((double)errors.Count / outputs.Length, minGood, 1);
        Assert.InRange(errors.Max(), 0, toleranceV);
    }
}
