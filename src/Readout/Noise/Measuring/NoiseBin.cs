using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>A frequency at which a bin's model is sampled, with |H|² and the readout's |Z|² there.</summary>
internal readonly record struct BinPoint(double FrequencyHz, double Weight, double TotalGain, double ReadoutGain)
{
    public double LogFrequency { get; } = Math.Log(FrequencyHz);
}

/// <summary>The mean PSD in a sixth of an octave, without the modes that lines contaminate.</summary>
/// <param name="Weight">Its effective number of independent modes, in a joint fit with its neighbours.</param>
/// <param name="Averages">Taken alone, it scatters by 1 / √averages.</param>
internal sealed record NoiseBin(double Psd, double Weight, double Averages, BinPoint[] Points)
{
    private const int PerOctave = 6, MaxPoints = 8;

    /// <summary>−30 dB, by convention. Below it lie aliases and window leakage, which the model lacks.</summary>
    private const double MinReadoutGain = 1e-3;

    /// <summary>The rms width of a Hann window's response, in modes.</summary>
    private static readonly double WindowRmsModes = Math.Sqrt(1.0 / 3);

    public double FrequencyHz => Mean(point => point.FrequencyHz);

    public static NoiseBin[] Of(
        NoiseSpectrum spectrum, IEnumerable<SpectralLine> lines, TransferFunction transfer, double lowHz, double highHz)
    {
        var masked = new bool[spectrum.Psd.Length];
        foreach (var line in lines)
        {
            var mode = (int)Math.Round(line.FrequencyHz / spectrum.ResolutionHz);
            var half = line.HalfWidthModes;
            masked.AsSpan(Math.Max(0, mode - half)..Math.Min(masked.Length, mode + half + 1)).Fill(true);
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
                    .SelectMany(part =>
                        new[] { At(part.Mode - WindowRmsModes, part.Half), At(part.Mode + WindowRmsModes, part.Half) }),
            ]);

        return
        [
            .. Enumerable.Range(0, masked.Length - 1).Skip(NoiseSpectrum.FirstUnbiasedMode)
                .Where(mode => !masked[mode] && mode * spectrum.ResolutionHz is var hz && hz >= lowHz && hz <= highHz)
                .GroupBy(mode => (int)(PerOctave * Math.Log2(mode)))
                .Select(modes => BinOf([.. modes]))
                .Where(bin => bin.Psd > 0 && bin.Mean(point => point.ReadoutGain) >= MinReadoutGain),
        ];
    }

    public double Mean(Func<BinPoint, double> quantity) => Points.Sum(point => point.Weight * quantity(point));

    /// <summary>
    /// Much faster to fit. It misses the curvature within the bin: 0.3% for a sixth of an octave of 1/f².
    /// </summary>
    public NoiseBin AtOnePoint() => this with
    {
        Points = [new(FrequencyHz, 1, Mean(point => point.TotalGain), Mean(point => point.ReadoutGain))],
    };

    /// <summary>The gamma deviance of one mode: 2 (P / M − 1 − ln(P / M)), for the PSD P and the model M.</summary>
    public double Deviance(double modelPsd) => Math.Max(0, 2 * (Psd / modelPsd - 1 - Math.Log(Psd / modelPsd)));

    /// <summary>The deviance residual, in standard deviations.</summary>
    public double Residual(double modelPsd) => Math.CopySign(Math.Sqrt(Averages * Deviance(modelPsd)), Psd - modelPsd);
}
