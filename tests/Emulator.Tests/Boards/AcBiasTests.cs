using PolActors.Readout.Polarimetry;

namespace PolActors.Emulator.Tests.Boards;

public sealed class AcBiasTests
{
    [Theory]
    [InlineData("", 1 << 14)]
    [InlineData("[[channel]]\nname = 'REF'", 5)]
    public void The_carrier_has_its_level_and_leads_the_recorded_bias_by_its_phase(string listed, double reference)
    {
        var columns = BoardSamples.Of($$"""
            sample_rate_hz = 1000
            [emulator]
            detector_noise = { white_k_per_rthz = 0 }
            bias = { channels = ["A"], frequency_hz = 137, level_v = 1.5, phase_deg = 40 }
            [[channel]]
            name = "A"
            highpass_hz = 0.1
            demodulate = { reference = "REF", rate_hz = 30 }
            [[channel]]
            name = "B"
            demodulate = { frequency_hz = 90, rate_hz = 30, phase_deg = 90 }
            {{listed}}
            """).Take(3000);

        var (carrier, bias) = (LockIn.Amplitude(columns["A"], 0.137), LockIn.Amplitude(columns["REF"], 0.137));

        Assert.Equal(1.5, carrier.Magnitude, 1e-5);
        Assert.Equal(1, bias.Magnitude / reference, 1e-5);
        Assert.Equal(40, double.RadiansToDegrees((carrier / bias).Phase), 1e-3);
        Assert.Equal(5, LockIn.Amplitude(columns["B"], 0.09).Real, 1e-5);
    }
}
