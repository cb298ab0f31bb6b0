using PolActors.Readout.Bolometers;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Readout.Optics;

namespace PolActors.Readout.Photons;

/// <summary>A channel's white noise, term by term. Each NEP is one-sided, in W/√Hz of absorbed power.</summary>
internal sealed class NoiseBudget
{
    /// <summary>Settings that are not given for the channel take their defaults.</summary>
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
            : OperatingPoint.AtOptimalBias(lit, circuit.LoadOhm, loading.AmplifierVPerRootHz);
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
    public static NoiseBudget? IfConfigured(PsbChannel channel, EmulatorSettings settings) =>
        settings.EffectOn<Loading>(channel) is null ? null : new NoiseBudget(channel, settings);

    /// <summary>In K of the CMB per √Hz. Divide by √2 for K √s.</summary>
    public double NetOf(double nep) => nep / WattsPerCmbK;
}

/// <summary>A pair's correlated photon noise, which leakage causes (Jones et al. eq. A.17).</summary>
internal sealed record PairBudget(NoiseBudget First, NoiseBudget Second)
{
    /// <summary>One-sided, in W²/Hz. The mean is geometric in case the two were given different light.</summary>
    public double CrossPsd { get; } =
        Math.Sqrt(First.Light.CrossPsdWith(Second.Light) * Second.Light.CrossPsdWith(First.Light));

    public string Name => First.Channel.Pair!;

    public double PhotonCorrelation => CorrelationOf(budget => budget.PhotonNep);

    public double TotalCorrelation => CorrelationOf(budget => budget.TotalNep);

    /// <summary>The NET in I of the channels' best weighted mean, (1ᵀ C⁻¹ 1)^−½, in K/√Hz.</summary>
    public static double CombinedNet(IEnumerable<NoiseBudget> budgets, IEnumerable<PairBudget> pairs)
    {
        static double Inverse(NoiseBudget budget) => 1 / budget.NetOf(budget.TotalNep);
        static double LostWeight(double a, double b, double rho) =>
            rho * ((2 * a * b) - (rho * ((a * a) + (b * b)))) / (1 - (rho * rho));

        return 1 / Math.Sqrt(budgets.Sum(budget => Math.Pow(Inverse(budget), 2))
            - pairs.Sum(pair => LostWeight(Inverse(pair.First), Inverse(pair.Second), pair.TotalCorrelation)));
    }

    /// <summary>The pairs that have exactly two channels.</summary>
    public static IEnumerable<PairBudget> Among(IEnumerable<NoiseBudget> budgets) => budgets
        .Where(budget => budget.Channel.Pair is not null)
        .GroupBy(budget => budget.Channel.Pair)
        .Where(pair => pair.Count() == 2)
        .Select(pair => new PairBudget(pair.First(), pair.Last()));

    /// <summary>The correlation coefficient of a part of the noise that includes the photons'.</summary>
    public double CorrelationOf(Func<NoiseBudget, double> nep) =>
        CrossPsd > 0 ? CrossPsd / nep(First) / nep(Second) : 0;
}
