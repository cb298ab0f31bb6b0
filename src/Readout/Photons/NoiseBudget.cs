using PolActors.Readout.Bolometers;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Readout.Optics;

namespace PolActors.Readout.Photons;

/// <summary>A channel's white noise, term by term. Each NEP is one-sided, in W/√Hz of absorbed power.</summary>
internal sealed class NoiseBudget
{
    /// <summary>What the settings do not say of the channel is taken as usual.</summary>
    public NoiseBudget(PsbChannel channel, EmulatorSettings settings)
    {
        var loading = settings.EffectOn<Loading>(channel) ?? new Loading();
        var circuit = settings.EffectOn<ThermistorCircuit>(channel) ?? ThermistorCircuit.Default;
        var band = settings.EffectOn<Bandpass>(channel) ?? Bandpass.Default;
        Channel = channel;
        Light = new Absorber(loading, band, channel.Leakage, circuit.Thermistor.OpticalW);
        var lit = circuit.Thermistor with { OpticalW = Light.PowerW };
        Bias = loading.BiasV is { } biasV
            ? OperatingPoint.AtBias(lit, circuit.LoadOhm, biasV)
            : OperatingPoint.Quietest(lit, circuit.LoadOhm, loading.AmplifierVPerRootHz);
        (PhotonNep, WattsPerCmbK) = (double.Hypot(Light.ShotNep, Light.BoseNep), Light.WattsPerCmbK);
        if (!double.IsFinite(NetOf(TotalNep)))
        {
            throw new InputException(
                $"the thermistor of {channel.Name} does not respond to light at this bias. Check its keys and bias_v.");
        }
    }

    public PsbChannel Channel { get; }

    public Absorber Light { get; }

    public OperatingPoint Bias { get; }

    public double WattsPerCmbK { get; }

    public double PhotonNep { get; }

    public double AmplifierNep => Bias.NepOf(Light.Loading.AmplifierVPerRootHz);

    /// <summary>Photons and phonons, which pass through the bolometer's poles.</summary>
    public double ThermalNep => double.Hypot(PhotonNep, Bias.PhononNep);

    /// <summary>Johnson and amplifier noise, which pass through the readout alone.</summary>
    public double VoltageNep => double.Hypot(Bias.JohnsonNep, AmplifierNep);

    public double TotalNep => double.Hypot(ThermalNep, VoltageNep);

    public IEnumerable<(string Name, double Nep)> Terms =>
    [
        ("photon_shot", Light.ShotNep), ("photon_bose", Light.BoseNep), ("photon", PhotonNep),
        ("phonon", Bias.PhononNep), ("johnson", Bias.JohnsonNep), ("amplifier", AmplifierNep), ("total", TotalNep),
    ];

    /// <summary>The budget as the emulator takes it.</summary>
    public ChannelNoise Noise => new(
        new NoiseModel(NetOf(ThermalNep), Light.Loading.KneeHz, Light.Loading.Slope),
        new NoiseModel(NetOf(VoltageNep) * Math.Abs(Channel.VoltsPerK)));

    /// <summary>Null for a channel that does not take its noise from a budget.</summary>
    public static NoiseBudget? IfAsked(PsbChannel channel, EmulatorSettings settings) =>
        settings.EffectOn<Loading>(channel) is null ? null : new NoiseBudget(channel, settings);

    /// <summary>In K of the CMB per √Hz. Divide by √2 for K √s.</summary>
    public double NetOf(double nep) => nep / WattsPerCmbK;
}
