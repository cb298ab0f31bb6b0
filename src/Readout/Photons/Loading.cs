using PolActors.Readout.Instruments;

namespace PolActors.Readout.Photons;

/// <summary>Unpolarized thermal light that fills the beam.</summary>
/// <param name="Emissivity">As seen from the window, so times the transmission of whatever lies between.</param>
internal sealed record LightSource(string Name, double Kelvin, double Emissivity = 1)
{
    public double OccupationAt(double frequencyHz) => Emissivity * Blackbody.Occupation(frequencyHz, Kelvin);
}

/// <summary>
/// The light on a bolometer and how it is read, from which its noise follows. The defaults are plausible on a balloon.
/// </summary>
internal sealed record Loading : Effect
{
    public IReadOnlyList<LightSource> Sources { get; init; } =
        [new("CMB", Blackbody.CmbK), new("air", 230, 0.002), new("mirrors", 250, 0.02)];

    /// <summary>η: the share of one mode's power that is absorbed where the band's response is 1.</summary>
    public double Efficiency { get; init; } = 0.3;

    /// <summary>The temperature of whatever takes the rest.</summary>
    public double OpticsK { get; init; }

    /// <summary>Across the thermistor and its load. Null for the bias that gives the least noise.</summary>
    public double? BiasV { get; init; }

    /// <summary>At the amplifier's input.</summary>
    public double AmplifierVPerRootHz { get; init; } = 1e-8;

    /// <summary>Of a drift that joins the photon and phonon noise. No budget predicts it.</summary>
    public double KneeHz { get; init; }

    public double Slope { get; init; } = 1;

    public double OccupationAt(double frequencyHz) => Sources.Sum(source => source.OccupationAt(frequencyHz));
}
