using PolActors.Readout.Bias;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>
/// AC bias: a channel's volts v become (level + v) sin(θ + φ). A channel that is listed as a reference reads sin θ.
/// </summary>
internal sealed class CarrierStage : IStage
{
    // Only plausible. The first is 211 Hz at 2 kHz, which puts no low harmonic's alias near the carrier.
    private const double DefaultCycles = 0.1055, DefaultLevelV = 5, DefaultPhaseDeg = -20;

    private readonly double _rateHz;
    private readonly (int Channel, double Hz, double LevelV, double PhaseDeg, bool IsReference)[] _carriers;

    public CarrierStage(Instrument instrument)
    {
        _rateHz = instrument.SampleRateHz;
        _carriers =
        [
            .. from each in instrument.Channels.Index()
               let channel = each.Item
               let reference = instrument.ReferenceNameOf(channel)
               where reference is not null || channel.Demodulation is not null
               let bias = instrument.Emulator.EffectOn<AcBias>(channel)
               select (
                   each.Index,
                   (reference ?? channel.Demodulation!.Reference) is { } name
                       ? FrequencyHz(instrument, name)
                       : bias?.FrequencyHz ?? channel.Demodulation!.FrequencyHz!.Value,
                   bias?.LevelV ?? channel.Adc?.SwingCounts * Math.Abs(channel.VoltsPerCount) / 2 ?? DefaultLevelV,
                   reference is not null ? 0 : bias?.PhaseDeg ?? channel.Demodulation!.PhaseDeg ?? DefaultPhaseDeg,
                   reference is not null),
        ];
    }

    /// <summary>Of the bias that a reference records, which its channels share.</summary>
    public static double FrequencyHz(Instrument instrument, string reference)
    {
        var biased = instrument.Channels.Where(channel => channel.Demodulation?.Reference == reference).ToList();
        var (lowHz, highHz) = biased.Select(channel => channel.Demodulation!).MaxBy(each => each.RateHz)!.UsableBand;
        var hz = DefaultCycles * instrument.SampleRateHz;
        return biased.Select(channel => instrument.Emulator.EffectOn<AcBias>(channel)?.FrequencyHz)
            .Concat(biased.Select(channel => channel.Demodulation!.FrequencyHz))
            .FirstOrDefault(each => each is not null)
            ?? (hz > lowHz * (1 + Demodulation.FrequencyTolerance) ? hz : (lowHz + highHz) / 2);
    }

    /// <summary>sin(θ + φ) at one sample.</summary>
    public static double Sine(long sample, double cyclesPerSample, double phaseDeg) =>
        double.SinPi(2 * (sample * cyclesPerSample % 1) + phaseDeg / 180);

    public void Apply(SignalBlock block)
    {
        foreach (var (channel, hz, levelV, phaseDeg, isReference) in _carriers)
        {
            var volts = block.Values(channel);
            for (var i = 0; i < volts.Length; i++)
            {
                var amplitudeV = levelV + (isReference ? 0 : volts[i]);
                volts[i] = amplitudeV * Sine(block.FirstSample + i, hz / _rateHz, phaseDeg);
            }
        }
    }
}
