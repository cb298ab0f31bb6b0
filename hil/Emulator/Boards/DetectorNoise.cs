using PolActors.Emulator.Boards.Stages;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Readout.Photons;

namespace PolActors.Emulator.Boards;

/// <summary>
/// The noise before the bolometers' poles: each channel's own, and the photon noise that a pair shares.
/// </summary>
internal static class DetectorNoise
{
    public static IEnumerable<IStage> Stages(Instrument instrument, EffectStages effects, long seed)
    {
        var (channels, rateHz) = (instrument.Channels, instrument.SampleRateHz);
        NoiseModel?[] own = [.. channels.Select(channel => channel.Noise.Detector)];

        // A channel that states its detector noise has overruled its budget.
        var budgets = channels.Select((_, channel) => effects.Budget(channel)).ToList();
        var pairs = PairBudget.Among(
            budgets.OfType<NoiseBudget>().Where(budget => budget.Channel.Noise.Detector == budget.Noise.Detector));
        foreach (var pair in pairs)
        {
            var share = pair.CorrelationOf(budget => budget.ThermalNep);
            int[] members = [budgets.IndexOf(pair.First), budgets.IndexOf(pair.Second)];
            foreach (var channel in members)
            {
                // The same seeds give both the same stream, each at its own level.
                var shared = new NoiseModel(own[channel]!.WhitePerRootHz * Math.Sqrt(share));
                yield return new CommonNoiseStage(
                    [channel], new NoiseStream(shared, rateHz, seed, (long)RandomSource.PairPhotons, members[0]));
                own[channel] = WithoutWhite(own[channel]!, share);
            }
        }

        yield return new NoiseStage(own, rateHz, seed, RandomSource.DetectorNoise)
        {
            KneeRatios = [.. channels.Select((_, channel) => effects.KneeRatio(channel))],
        };
    }

    // The knee rises, so that the drift stays as it was.
    private static NoiseModel WithoutWhite(NoiseModel model, double share) => new(
        model.WhitePerRootHz * Math.Sqrt(1 - share), model.KneeHz * Math.Pow(1 - share, -1 / model.Slope), model.Slope);
}
