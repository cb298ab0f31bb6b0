using System.Runtime.CompilerServices;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>All that one stream tells of its noise, in the stream's unit.</summary>
/// <param name="Spectrum">As recorded, as are the lines' amplitudes and the Allan deviation.</param>
internal sealed record NoiseMeasurement(
    NoiseSpectrum Spectrum,
    NoiseFit Fit,
    SpectralLine[] Lines,
    AllanPoint[] Allan,
    double FlaggedShare,
    TransferFunction Transfer)
{
    private const int MaxDefaultSegment = 1 << 17, MinSegmentsEndToEnd = 4, ShortestRetried = 64;
    private const double FittedShareOfNyquist = 0.8;

    /// <summary>Reads a piece at a time. Where long gaps spoil most segments, it takes shorter ones.</summary>
    public static NoiseMeasurement Of(SampleStream stream, NoiseOptions? options = null)
    {
        options ??= new NoiseOptions();
        var length = options.SegmentLength
            ?? WelchPlan.Fitting(stream.Length, MinSegmentsEndToEnd, MaxDefaultSegment, rateHz: 1).SegmentLength;
        var layout = new SegmentLayout(new WelchPlan(length, stream.RateHz) { Removed = Trend.Line }, stream.Length);
        var (power, allan, flagged) = Read(stream, layout);
        if (power.Segments < (1 - flagged) * layout.SegmentCount / 2 && length > ShortestRetried)
        {
            return Of(stream, options with { SegmentLength = length / 2 });
        }

        // Filled samples are no news, and a segment that was left out held few others.
        var worth = Math.Min(1, (1 - flagged) * layout.SegmentCount / Math.Max(1, power.Segments));
        var spectrum = new NoiseSpectrum(
            power.Psd,
            stream.RateHz / length,
            layout.Averages(power.Segments),
            layout.BandAverages(power.Segments) * worth);
        var problem = power.Segments == 0 ? "too few samples are good"
            : !Array.TrueForAll(power.Psd, double.IsFinite) ? "the values are too large to square"
            : !Array.Exists(power.Psd, psd => psd > 0) ? "the samples lie on a straight line, with no noise"
            : null;
        var lines = problem is null ? Array.ConvertAll(LineFinder.Find(spectrum), line => Doubted(line, flagged)) : [];
        var (lowHz, highHz) = options.FitBand ?? (0, FittedShareOfNyquist * spectrum.NyquistHz);
        var fit = problem is null
            ? NoiseFit.Of(NoiseBin.Of(spectrum, lines, options.Transfer, lowHz, highHz), options.Transfer)
            : NoiseFit.Refused(problem);
        return new NoiseMeasurement(spectrum, fit, lines, allan, flagged, options.Transfer);
    }

    /// <summary>A line's amplitude before the response.</summary>
    public Measured DeconvolvedAmplitude(SpectralLine line) =>
        line.Amplitude * (1 / Transfer.ResponseAt(line.FrequencyHz).Magnitude);

    /// <summary>The white level over a calibration: NET in K/√Hz from V/K, or NEP in W/√Hz from V/W.</summary>
    public Measured? NoiseEquivalent(double responsivity) => Fit.WhitePerRootHz * (1 / Math.Abs(responsivity));

    /// <summary>A fill carries anything from none of a line to all of it: a uniform doubt, up to the share.</summary>
    private static SpectralLine Doubted(SpectralLine line, double flaggedShare)
    {
        var (value, error) = line.Amplitude;
        return line with { Amplitude = new(value, double.Hypot(error, value * flaggedShare / Math.Sqrt(3))) };
    }

    private static (PowerSpectrum Power, AllanPoint[] Allan, double FlaggedShare) Read(
        SampleStream stream, SegmentLayout layout)
    {
        var (welch, allan, buffer) = (new Welch(layout.Plan), new AllanCascade(), new double[layout.LongestPiece]);
        var (power, done, flagged) = (welch.Psd([]), 0L, 0L);
        foreach (var (first, length) in layout.Pieces())
        {
            var piece = buffer.AsSpan(0, length);
            var fresh = piece[(int)(done - first)..];
            stream.Read(first, piece);
            flagged += CountFlagged(fresh);
            GapFiller.Fill(piece, seed: first);
            power = power.PooledWith(welch.Psd(piece));
            allan.Add(fresh);
            done = first + length;
        }

        return (power, allan.Points(stream.RateHz), (double)flagged / Math.Max(1, done));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CountFlagged(ReadOnlySpan<double> samples)
    {
        var count = 0;
        foreach (var sample in samples)
        {
            count += double.IsFinite(sample) ? 0 : 1;
        }

        return count;
    }
}

internal sealed record NoiseOptions
{
    /// <summary>The response that the noise is seen through.</summary>
    public TransferFunction Transfer { get; init; } = TransferFunction.Flat;

    /// <summary>A power of two, at most the stream's length. Null to choose.</summary>
    public int? SegmentLength { get; init; }

    /// <summary>Null for all up to 0.8 of Nyquist, above which most converters' own filters begin to fall.</summary>
    public (double LowHz, double HighHz)? FitBand { get; init; }
}
