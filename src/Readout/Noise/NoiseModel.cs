namespace PolActors.Readout.Noise;

/// <summary>White and 1/f noise, with the one-sided PSD white² · (1 + (knee / f)^slope).</summary>
internal sealed record NoiseModel(double WhitePerRootHz, double KneeHz = 0, double Slope = 1)
{
    public double PsdAt(double frequencyHz) =>
        WhitePerRootHz * WhitePerRootHz * (KneeHz > 0 ? 1 + Math.Pow(KneeHz / frequencyHz, Slope) : 1);
}
