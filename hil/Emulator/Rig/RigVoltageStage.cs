using PolActors.Emulator.Boards.Stages;
using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;

namespace PolActors.Emulator.Rig;

/// <summary>The switch that gives an amplifier a test voltage, or its thermistor's, in place of the signal.</summary>
internal sealed class RigVoltageStage(TestRig rig, ThermistorCircuit[] circuits) : IStage
{
    public void Apply(SignalBlock block)
    {
        for (var channel = 0; !rig.IsIdle && channel < circuits.Length; channel++)
        {
            var volts = block.Values(channel);
            var (thermistor, loadOhm, dcGain) = circuits[channel];
            for (var i = 0; i < volts.Length; i++)
            {
                ref readonly var state = ref rig.At(block.FirstSample + i);
                volts[i] = state.Mode switch
                {
                    RigMode.Voltage => state.DriveOf(channel),
                    RigMode.Bias => dcGain * thermistor.VoltsAt(state.DriveOf(channel), loadOhm),
                    _ => volts[i],
                };
            }
        }
    }
}
