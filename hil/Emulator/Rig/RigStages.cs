using PolActors.Emulator.Boards.Stages;

namespace PolActors.Emulator.Rig;

/// <summary>Puts the rig's light, in K, beside the sky's or in its place.</summary>
internal sealed class RigLightStage(TestRig rig, IReadOnlyList<PsbChannel> channels) : IStage
{
    public void Apply(SignalBlock block)
    {
        rig.AdvanceTo(block.FirstSample + block.Count);
        for (var channel = 0; !rig.IsIdle && channel < channels.Count; channel++)
        {
            var kelvin = block.Values(channel);
            for (var i = 0; i < kelvin.Length; i++)
            {
                ref readonly var state = ref rig.At(block.FirstSample + i);
                kelvin[i] = state.Mode switch
                {
                    RigMode.Sky => kelvin[i] + state.DriveOf(channel),
                    RigMode.Cold => state.DriveOf(channel),
                    RigMode.Polarizer => state.DriveOf(channel) * Transmission(channels[channel], state.PolarizerDeg),
                    _ => 0,
                };
            }
        }
    }

    // Behind an ideal polarizer at θ, unpolarized light gives ½ (1 + γ cos 2(θ − ψ)): Jones et al. eq. 25.
    private static double Transmission(PsbChannel channel, double polarizerDeg) =>
        (1 + (channel.PolarizationEfficiency * double.CosPi((polarizerDeg - channel.AngleDeg) / 90))) / 2;
}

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
