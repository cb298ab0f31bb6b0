using PolActors.Emulator.Boards.Stages;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Emulator.Boards;

/// <summary>The two filtered terms of Jones et al. eq. A.1, each in volts at the converter.</summary>
internal static class ReadoutPaths
{
    /// <summary>Z ⊗ S ⊗ sources, which are in K at the bolometer.</summary>
    public static IStage FromBolometers(Instrument instrument, IStage[] sources) => new FilteredPath(
        sources,
        [.. instrument.Channels.Select(channel => (channel.Transfer with { LockIn = null }, channel.VoltsPerK))],
        instrument.SampleRateHz);

    /// <summary>Z ⊗ n_v. No stage, if no amplifier has noise.</summary>
    public static IEnumerable<IStage> FromAmplifiers(Instrument instrument, long seed)
    {
        var (channels, rateHz) = (instrument.Channels, instrument.SampleRateHz);
        NoiseModel?[] amplifiers = [.. channels.Select(channel => channel.Noise.Amplifier)];
        if (amplifiers.Any(model => model is not null))
        {
            yield return new FilteredPath(
                [new NoiseStage(amplifiers, rateHz, seed, RandomSource.AmplifierNoise)],
                [.. channels.Select(channel => (AfterAmplifier(channel), 1.0))],
                rateHz);
        }
    }

    // Under an AC bias the stated filters act on the carrier's amplitude, and the amplifier's noise is beside it.
    private static TransferFunction AfterAmplifier(PsbChannel channel) =>
        channel.Demodulation is null ? channel.Transfer with { BolometerPoles = [] } : TransferFunction.Flat;
}
