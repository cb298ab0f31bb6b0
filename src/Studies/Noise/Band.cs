using PolActors.Readout.Noise;

namespace PolActors.Studies.Noise;

/// <summary>A band of frequencies, over which the studies compare spectra.</summary>
internal sealed record Band(double LowHz, double HighHz)
{
    /// <summary>B03's signal band.</summary>
    public static Band Signal { get; } = new(0.05, 5);

    /// <summary>Σ one / Σ other over the band's modes, each taken against <paramref name="model"/>.</summary>
    public double Ratio(BinnedSpectrum one, BinnedSpectrum other, NoiseModel model) =>
        Over(one, model) / Over(other, model);

    /// <summary>The mean over the band's modes of a spectrum over a model.</summary>
    public double Over(BinnedSpectrum spectrum, NoiseModel model) =>
        Bins(spectrum).Sum(bin => spectrum.Modes[bin] * spectrum.Psd[bin] / model.PsdAt(spectrum.FrequencyHz[bin]))
        / Modes(spectrum);

    public double Modes(BinnedSpectrum spectrum) => Bins(spectrum).Sum(bin => (double)spectrum.Modes[bin]);

    public override string ToString() => FormattableString.Invariant($"{LowHz}–{HighHz} Hz");

    private IEnumerable<int> Bins(BinnedSpectrum spectrum) => Enumerable.Range(0, spectrum.Psd.Length)
        .Where(bin => spectrum.FrequencyHz[bin] >= LowHz && spectrum.FrequencyHz[bin] < HighHz);
}
