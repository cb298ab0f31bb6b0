using PolActors.Readout.Noise;
using PolActors.Readout.Photons;

namespace PolActors.Emulator.Boards;

/// <summary>The defaults for what an instrument file leaves out. The noise level is only plausible.</summary>
internal static class EmulatorDefaults
{
    private static readonly ChannelNoise Noise = new(Detector: new NoiseModel(2.3e-4, KneeHz: 0.05, Slope: 1.5));

    // Turns the polarization at 350 mHz, as in the paper's study of modulation.
    private static readonly PlateMotion Plate = new(SpinHz: 0.175);

    /// <summary>The instrument as it will be emulated, with every assumption stated.</summary>
    public static Instrument Complete(Instrument instrument)
    {
        var settings = instrument.Emulator;

        // The scan gives a position angle, but no azimuth or elevation fields.
        var defaults = DefaultPointing(instrument);
        var pointing = instrument.Pointing is var (ra, dec, angle, plate)
            ? new(ra, dec, angle ?? defaults.Angle, plate)
            : defaults;
        return instrument with
        {
            Pointing = pointing,
            Emulator = settings with { Plate = settings.Plate ?? (pointing.HalfWavePlate is null ? null : Plate) },
            Channels =
            [
                .. instrument.Channels.Select(channel => channel with
                {
                    AngleDeg = channel.AngleDeg,
                    VoltsPerK = channel.VoltsPerK,
                    Noise = channel.Noise
                        .Or(NoiseBudget.IfConfigured(channel, settings)?.Noise ?? settings.Noise).Or(Noise),
                }),
            ],
        };
    }

    /// <summary>The instrument with no detector, amplifier or common noise.</summary>
    public static Instrument WithoutNoise(Instrument instrument) => instrument with
    {
        Emulator = instrument.Emulator with
        {
            Effects = [.. instrument.Emulator.Effects.Where(effect => effect is not CommonNoise)],
        },
        Channels = [.. instrument.Channels.Select(channel => channel with { Noise = new(new(0), new(0)) })],
    };

    private static PointingFields DefaultPointing(Instrument instrument)
    {
        string Unused(string name) =>
            instrument.Channels.Any(channel => channel.Field == name) ? Unused($"BORESIGHT_{name}") : name;

        var plate = instrument.Emulator.Plate is null ? null : Unused("HWP");
        return new PointingFields(Unused("RA"), Unused("DEC"), Unused("PA"), plate);
    }
}
