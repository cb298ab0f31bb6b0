using PolActors.Emulator.Boards;
using PolActors.Emulator.Boards.Stages;

namespace PolActors.Emulator.Firmware;

/// <summary>
/// An instrument's channels in continuous time, from the drive to the converter's pins. They see a cold load. The chain
/// is linear up to the effects on the voltage, so the drive's response is added to that of the usual noise stages.
/// </summary>
internal sealed class AnalogChain
{
    // The effects on the voltage count time in ticks, and capacitive crosstalk is a difference over one.
    private const double TickHz = 1e6;

    private readonly (HeldResponse Response, double VoltsPerK)[] _driven;
    private readonly InterpolatedSignals _noise;
    private readonly IStage[] _effects;
    private readonly SignalBlock _block;
    private readonly double[] _noiseV;

    public AnalogChain(Instrument stated, long seed)
    {
        var instrument = EmulatorDefaults.Complete(stated);
        var (channels, effects) = (instrument.Channels, new EffectStages(instrument, seed));
        IStage[] sources = [.. DetectorNoise.Stages(instrument, effects, seed), .. effects.AtBolometer()];
        _noise = new InterpolatedSignals(
            [ReadoutPaths.FromBolometers(instrument, sources), .. ReadoutPaths.FromAmplifiers(instrument, seed)],
            channels.Count,
            instrument.SampleRateHz);
        _driven = [.. channels.Select(channel => (new HeldResponse(channel.Transfer), channel.VoltsPerK))];
        _effects = [.. new EffectStages(instrument with { SampleRateHz = TickHz }, seed).AtConverter()];
        (_block, _noiseV) = (new SignalBlock(channels.Count), new double[channels.Count]);
    }

    /// <summary>From now on, every detector sees this much more than the load.</summary>
    public void Drive(double timeS, double kelvin)
    {
        foreach (var (response, _) in _driven)
        {
            response.Step(timeS, kelvin);
        }
    }

    /// <summary>At this time, which is no earlier than that of any call before.</summary>
    public double Volts(int channel, double timeS)
    {
        // The effects also need the sample a tick before. It is extrapolated from the one a tick after, since the
        // drive may have just changed.
        _block.Run((long)Math.Round(timeS * TickHz) - 1, count: 2, []);
        for (var tick = 0; tick < 2; tick++)
        {
            var atS = timeS + (tick / TickHz);
            _noise.Read(atS, _noiseV);
            foreach (var (index, (response, voltsPerK)) in _driven.Index())
            {
                var values = _block.Values(index);
                var volts = _noiseV[index] + (voltsPerK * response.At(atS));
                values[1 - tick] = tick == 0 ? volts : (2 * values[1]) - volts;
            }
        }

        foreach (var effect in _effects)
        {
            effect.Apply(_block);
        }

        return _block.Values(channel)[1];
    }
}
