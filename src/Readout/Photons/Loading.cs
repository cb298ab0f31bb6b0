using PolActors.Readout.Instruments;

namespace PolActors.Readout.Photons;

/// <summary>Unpolarized thermal light that fills the beam.</summary>
/// <param name="Emissivity">As seen from the window, so times the transmission of whatever lies between.</param>
internal sealed record LightSource(string Name, double Kelvin, double Emissivity = 1)
{
    public double OccupationAt(double frequencyHz) => Emissivity * Blackbody.Occupation(frequencyHz, Kelvin);
}

/// <summary>The inputs of a channel's noise budget. The defaults are plausible on a balloon.</summary>
internal sealed record Loading : Effect
{
    public IReadOnlyList<LightSource> Sources { get; init; } =
        [new("CMB", Blackbody.CmbK), new("air", 230, 0.002), new("mirrors", 250, 0.02)];

    /// <summary>η: the fraction of one mode's power that is absorbed where the band's response is 1.</summary>
    public double Efficiency { get; init; } = 0.3;

    /// <summary>The temperature of the optical loss, 1 − η.</summary>
    public double OpticsK { get; init; }

    /// <summary>Across the thermistor and its load. Null for the bias that gives the least noise.</summary>
    public double? BiasV { get; init; }

    /// <summary>At the amplifier's input.</summary>
    public double AmplifierVPerRootHz { get; init; } = 1e-8;

    /// <summary>Of 1/f noise added to the photon and phonon noise. The budget does not predict it.</summary>
    public double KneeHz { get; init; }

    public double Slope { get; init; } = 1;

    public double OccupationAt(double frequencyHz) => Sources.Sum(source => source.OccupationAt(frequencyHz));
}
