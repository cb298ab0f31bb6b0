using PolActors.Readout.Noise;

namespace PolActors.Readout.Instruments;

/// <summary>The noise that the emulator gives a channel. A part that is null comes from the next default.</summary>
/// <param name="Detector">Photons and phonons, in K: added to the sky, before the bolometer's poles.</param>
/// <param name="Amplifier">In V at the output: added after the poles, before coupling and anti-alias filter.</param>
internal sealed record ChannelNoise(NoiseModel? Detector = null, NoiseModel? Amplifier = null)
{
    public static ChannelNoise Unstated { get; } = new();

    public ChannelNoise Or(ChannelNoise defaults) =>
        new(Detector ?? defaults.Detector, Amplifier ?? defaults.Amplifier);
}
