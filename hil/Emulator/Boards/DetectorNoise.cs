using PolActors.Emulator.Boards.Stages;
using PolActors.Readout.Noise;
using PolActors.Readout.Photons;

namespace PolActors.Emulator.Boards;

/// <summary>The terms n_γ + n_G of Jones et al. eq. A.1, with the photon noise that is correlated in a pair.</summary>
internal static class DetectorNoise
{
    public static IEnumerable<IStage> Stages(Instrument instrument, EffectStages effects, long seed)
    {
        var (channels, rateHz) = (instrument.Channels, instrument.SampleRateHz);
        NoiseModel?[] own = [.. channels.Select(channel => channel.Noise.Detector)];

        // A channel's explicit detector noise overrides its budget.
        var budgets = channels.Select((_, channel) => effects.Budget(channel)).ToList();
        var pairs = PairBudget.Among(
            budgets.OfType<NoiseBudget>().Where(budget => budget.Channel.Noise.Detector == budget.Noise.Detector));
        foreach (var pair in pairs)
        {
            var fraction = pair.CorrelationOf(budget => budget.ThermalNep);
            int[] members = [budgets.IndexOf(pair.First), budgets.IndexOf(pair.Second)];
            foreach (var channel in members)
            {
                // The same seeds give both the same stream, each at its own level.
                var shared = new NoiseModel(own[channel]!.WhitePerRootHz * Math.Sqrt(fraction));
                yield return new CommonNoiseStage(
                    [channel], new NoiseStream(shared, rateHz, seed, (long)RandomSource.PairPhotons, members[0]));
                own[channel] = WithoutWhite(own[channel]!, fraction);
            }
        }

        yield return new NoiseStage(own, rateHz, seed, RandomSource.DetectorNoise)
        {
            KneeRatios = [.. channels.Select((_, channel) => effects.KneeRatio(channel))],
        };
    }

    // The knee rises, so that the 1/f power is unchanged.
    private static NoiseModel WithoutWhite(NoiseModel model, double fraction) => new(
        model.WhitePerRootHz * Math.Sqrt(1 - fraction),
        model.KneeHz * Math.Pow(1 - fraction, -1 / model.Slope),
        model.Slope);
}
