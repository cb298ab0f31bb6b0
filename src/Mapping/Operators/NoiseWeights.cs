using PolActors.Mapping.Results;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Operators;

/// <summary>N⁻¹ of one stream against frequency, in K⁻² a sample: 2 / (rate · PSD).</summary>
internal sealed class NoiseWeights
{
    /// <summary>
    /// A convention. Bins with fewer modes are biased low by the map and by detrending, so they cannot give the white
    /// level: they understated the covariance of white noise by a third.
    /// </summary>
    private const int MinModes = 64;

    private readonly float[] _cellWeights = new float[FrequencyCells.Count];

    /// <param name="limitHz">Above this the noise is taken to be no less than it is there.</param>
    public NoiseWeights(
        BinnedSpectrum spectrum, TransferFunction transfer, double rateHz, double cutHz = 0, double? limitHz = null)
    {
        var smoothed = new SmoothedSpectrum(spectrum);
        var least = limitHz is { } hz ? smoothed.PsdAt(hz) : 0;
        double PsdAt(double frequencyHz) => Math.Max(smoothed.PsdAt(frequencyHz), frequencyHz > limitHz ? least : 0);
        double WeightAt(double frequencyHz) =>
            2 / (rateHz * PsdAt(frequencyHz)) * Math.Pow(TransferFilter.RecoveredAt(transfer, frequencyHz), 2)
            * LowFrequencyCuts.KernelWindow(frequencyHz, cutHz);

        for (var cell = 0; cell < _cellWeights.Length; cell++)
        {
            _cellWeights[cell] = (float)WeightAt(FrequencyCells.Centre(cell) * rateHz);
        }

        // The best bin, less twice its error, since the greatest of many estimates is too great.
        var enough = Math.Min(MinModes, spectrum.Modes.Max());
        White = spectrum.FrequencyHz
            .Zip(spectrum.Modes, (f, modes) => modes >= enough ? WeightAt(f) / (1 + 2 / Math.Sqrt(modes)) : 0).Max();
        var kneeCell = Array.FindIndex(_cellWeights, weight => weight >= White / 2);

        // The best filter decays over 1 / (2π knee), and a plain mean √3 times as long is nearest to it.
        ReachSamples = kneeCell < 0
            ? 1
            : (int)Math.Ceiling(Math.Sqrt(3) / (Math.Tau * FrequencyCells.Centre(kneeCell)));
    }

    /// <summary>The white-noise weight of a sample: its inverse variance at the lowest noise level.</summary>
    public double White { get; }

    /// <summary>Over how many samples the noise averages down as if it were white.</summary>
    public int ReachSamples { get; }

    /// <returns>Null for a channel that has no weight.</returns>
    public static NoiseWeights? Of(ChunkNoise noise, int channel, Instrument instrument, double rateHz, double cutHz) =>
        noise.OwnSpectrum(channel) is { } spectrum
            ? new(spectrum, instrument.Channels[channel].Transfer, rateHz, cutHz, noise.GroupOf(channel)?.WeightLimitHz)
            : null;

    /// <summary>The weight in one of the <see cref="FrequencyCells"/>.</summary>
    public double At(int cell) => _cellWeights[cell];

    /// <summary>The gains with which <see cref="RealFourier.Filter"/> applies N⁻¹.</summary>
    public void WriteGains(RealFourier fourier, Span<float> slotGains)
    {
        Span<float> scaled = stackalloc float[FrequencyCells.Count];
        TensorPrimitives.Multiply(_cellWeights, fourier.RoundTripScale, scaled);
        FrequencyCells.Spread(scaled, fourier, slotGains);
    }
}

/// <summary>The two low-frequency cuts of Jones et al., section 3.6. A frequency of zero turns either off.</summary>
internal static class LowFrequencyCuts
{
    /// <summary>A convention, as the paper gives no order.</summary>
    private const int HighPassOrder = 4;

    /// <summary>The window's floor, a convention, which keeps N⁻¹ positive definite.</summary>
    private const double MinWindow = 1e-6;

    /// <summary>The gain of the streams' high-pass: a Butterworth magnitude, with zero phase.</summary>
    public static double HighPassGain(double frequencyHz, double cornerHz) =>
        1 / Math.Sqrt(1 + Math.Pow(cornerHz / frequencyHz, 2 * HighPassOrder));

    /// <summary>The factor on N⁻¹: 1 from the cut up, and half a cosine down to nothing an octave below.</summary>
    public static double KernelWindow(double frequencyHz, double cutHz) => frequencyHz >= cutHz
        ? 1
        : Math.Max(MinWindow, (1 + double.CosPi(2 * Math.Max(0.5, frequencyHz / cutHz))) / 2);
}
