namespace PolActors.Support;

public static class SampleInstrument
{
    /// <summary>An instrument file that uses every key.</summary>
    public const string EveryKey = """
        sample_rate_hz = 60
        [pointing]
        ra = "RA"
        dec = "DEC"
        angle = "PA"
        hwp = "HWP"
        [[channel]]
        name = "A"
        field = "A_V"
        flags = "BAD"
        pair = "W"
        angle_deg = 0.4
        leakage = 0.05
        offset_deg = [0.05, -0.75]
        adc = { bits = 16, range_v = 4.0 }
        volts_per_k = -42.0
        time_constants_s = [0.07, 0.4]
        highpass_hz = 6e-3
        lowpass = { kind = "butterworth", order = 4, cutoff_hz = 20.0 }
        [channel.emulator]
        amplifier_noise = { white_v_per_rthz = 1e-5 }
        [emulator]
        flagged_fraction = 0.07
        detector_noise = { white_k_per_rthz = 2e-4, knee_hz = 0.1, slope = 1.5 }
        plate = { spin_hz = 0.2, step_deg = 22.5, step_s = 600 }
        [emulator.scan]
        ra_deg = 1
        dec_deg = 2
        latitude_deg = 3
        throw_deg = 4
        period_s = 5
        elevation_range_deg = 6
        elevation_steps = 7
        hour_angle_deg = 8
        day_s = 9
        """;
}
