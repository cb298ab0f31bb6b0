using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>A frequency at which a bin's model is sampled, with |H|² and the readout's |Z|² there.</summary>
internal readonly record struct BinPoint(double FrequencyHz, double Weight, double WholeGain, double ReadoutGain);

/// <summary>The mean PSD in a sixth of an octave, without the modes that lines spoil.</summary>
/// <param name="Weight">Its share of the independent modes, in a fit together with its neighbours.</param>
/// <param name="Averages">Taken alone, it scatters by 1 / √averages.</param>
internal sealed record NoiseBin(double Psd, double Weight, double Averages, BinPoint[] Points)
{
    private const int PerOctave = 6, MaxPoints = 8;

    /// <summary>Deep in a stop band lie aliases and window leakage, which the model lacks.</summary>
    private const double MinReadoutGain = 1e-3;

    /// <summary>The rms width of a Hann window's response, in modes.</summary>
    private static readonly double Blur = Math.Sqrt(1.0 / 3);

    public double FrequencyHz => Mean(point => point.FrequencyHz);

    public static NoiseBin[] Of(
        NoiseSpectrum spectrum, IEnumerable<SpectralLine> lines, TransferFunction transfer, double lowHz, double highHz)
    {
        var spoiled = new bool[spectrum.Psd.Length];
        foreach (var line in lines)
        {
            var mode = (int)Math.Round(line.FrequencyHz / spectrum.ResolutionHz);
            spoiled.AsSpan(Math.Max(0, mode - line.Reach)..Math.Min(spoiled.Length, mode + line.Reach + 1)).Fill(true);
        }

        BinPoint At(double mode, double weight) => new(
            mode * spectrum.ResolutionHz,
            weight,
            Math.Pow(transfer.ResponseAt(mode * spectrum.ResolutionHz).Magnitude, 2),
            Math.Pow(transfer.ReadoutResponseAt(mode * spectrum.ResolutionHz).Magnitude, 2));

        NoiseBin BinOf(int[] modes) => new(
            modes.Average(mode => spectrum.Psd[mode]),
            modes.Length * spectrum.BandAverages,
            spectrum.Averages + (modes.Length - 1) * spectrum.BandAverages,
            [
                .. modes.Chunk(1 + (modes.Length - 1) / MaxPoints)
                    .Select(part => (Mode: part.Average(), Half: 0.5 * part.Length / modes.Length))
                    .SelectMany(part => new[] { At(part.Mode - Blur, part.Half), At(part.Mode + Blur, part.Half) }),
            ]);

        return
        [
            .. Enumerable.Range(0, spoiled.Length - 1).Skip(NoiseSpectrum.FirstSoundMode)
                .Where(mode => !spoiled[mode] && mode * spectrum.ResolutionHz is var hz && hz >= lowHz && hz <= highHz)
                .GroupBy(mode => (int)(PerOctave * Math.Log2(mode)))
                .Select(modes => BinOf([.. modes]))
                .Where(bin => bin.Psd > 0 && bin.Mean(point => point.ReadoutGain) >= MinReadoutGain),
        ];
    }

    public double Mean(Func<BinPoint, double> quantity) => Points.Sum(point => point.Weight * quantity(point));

    /// <summary>Twice the log-likelihood that one mode loses under this model, against a perfect one.</summary>
    public double Deviance(double modelPsd) => Math.Max(0, 2 * (Psd / modelPsd - 1 - Math.Log(Psd / modelPsd)));

    /// <summary>In standard deviations.</summary>
    public double Residual(double modelPsd) => Math.CopySign(Math.Sqrt(Averages * Deviance(modelPsd)), Psd - modelPsd);
}
