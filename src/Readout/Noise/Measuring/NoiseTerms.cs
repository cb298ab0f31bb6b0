namespace PolActors.Readout.Noise.Measuring;

/// <summary>
/// Which terms a model has, of |H|² white² (1 + (knee / f)^slope) + |Z|² amplifier² + floor². Its parameters are
/// ln white², ln knee, slope, ln amplifier² and ln floor².
/// </summary>
[Flags]
internal enum NoiseTerms
{
    White = 0,
    Knee = 1,
    Amplifier = 2,
    Floor = 4,

    /// <summary>The first term has |Z|² for |H|²: the noise enters after the bolometer's poles.</summary>
    AfterPoles = 8,
}
