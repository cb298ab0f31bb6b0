using CsCheck;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Tests.Instruments;

public sealed class DemodulationKeysTests
{
    [Theory]
    [InlineData("reference = 'BIAS'", "rate_hz is missing")]
    [InlineData("rate_hz = 50", "needs the bias")]
    [InlineData("frequency_hz = 1000, rate_hz = 50", "below Nyquist, which is 1000 Hz")]
    [InlineData("frequency_hz = 990, rate_hz = 50", "too near Nyquist (1000 Hz) for rate_hz = 50")]
    [InlineData("frequency_hz = 30, rate_hz = 50", "too slow for rate_hz = 50. Keep rate_hz under 40")]
    [InlineData("reference = 'BIAS', rate_hz = 1000", "no room for a carrier")]
    [InlineData("reference = 'BIAS', rate_hz = 0.001", "too low")]
    [InlineData("reference = 'BIAS', rate_hz = 50, phase = 3", "Did you mean \"phase_deg\"?")]
    [InlineData("reference = 'BIAS', rate_hz = 50 }\n[[channel]]\nname = 'A_Q'\nadc = { bits = 8", "made by another")]
    [InlineData("reference = 'MON', rate_hz = 50 }\n[link]\nformat = 'text'\ncolumns = ['A']\n#", "the reference")]
    public void A_bad_setting_is_refused_with_its_cause(string keys, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Parse(keys)).Message, StringComparison.Ordinal);

    [Fact]
    public void Any_rate_is_met_closely_and_is_written_back_as_it_was_stated() => Gen.Double[1, 250].Check(rateHz =>
    {
        var stated = Parse(FormattableString.Invariant(
            $"reference = 'BIAS', frequency_hz = 211, rate_hz = {rateHz:R}, phase_deg = -20"));

        var again = InstrumentFile.Parse(InstrumentFile.Format(stated.Demodulated()), "again", InstrumentUse.Recording);

        Assert.Equal(stated.Channels, again.Channels);
        Assert.Equal(2000, again.SampleRateHz);
        Assert.Equal(1, stated.Demodulated().SampleRateHz / rateHz, 5e-4);
        Assert.Equal(stated.Demodulated().SampleRateHz, again.Channels[0].Transfer.LockIn!.RateHz);
    });

    private static Instrument Parse(string keys) => InstrumentFile.Parse(
        $"sample_rate_hz = 2000\n[[channel]]\nname = 'A'\ndemodulate = {{ {keys} }}", "file", InstrumentUse.Recording);
}
