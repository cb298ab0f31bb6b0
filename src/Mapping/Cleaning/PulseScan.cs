using MathNet.Numerics.Statistics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Cleaning;

/// <summary>The pulses of one stream at one time scale.</summary>
/// <param name="NoiseK">The standard deviation of the contrast; NaN if too little is good to tell.</param>
internal sealed record PulseScan(double NoiseK, IReadOnlyList<GlitchCandidate> Pulses)
{
    /// <summary>Gaussian noise passes this once in 10¹⁰ samples.</summary>
    private const double MinSigmas = 6.5;

    private const int BlockCells = 32;
    private const int NearbyBlocks = 48;
    private const int NoiseProbes = 1024;
    private const int MinNoiseProbes = 128;

    /// <summary>Gaussian noise stays under 3σ in over 85% of blocks, as 0.9973³² is 0.92.</summary>
    private const double PeakQuantile = 0.85, TypicalPeakSigmas = 3;

    /// <summary>A convention: a peak this many times smaller than one near it may be that one's ringing.</summary>
    private const int MaxRingingRatio = 30;

    /// <summary>A noise floor, by convention: floats round at 10⁻⁷, and deconvolution amplifies that.</summary>
    private const double RoundingFraction = 1e-4;

    private static PulseScan None { get; } = new(double.NaN, []);

    /// <param name="stream">Its gaps are bridged in place, which the solver does again in its own way.</param>
    /// <param name="jitterK">The mean change between samples, before the map was subtracted.</param>
    public static PulseScan Of(
        int channel, Span<float> stream, int width, Gaps gaps, double jitterK, RealFourier fourier, Workspace workspace)
    {
        if (gaps.GoodCount < ChunkedRun.MinGoodSamples)
        {
            return None;
        }

        new GapBridge(gaps, 4 * width).Apply(stream);
        var contrast = GlitchFilter.Of(stream, width, workspace.Scratch(0, fourier), workspace.Scratch(1, fourier));
        gaps.InBlocksOf(width).Clear(contrast);
        var noiseK = NoiseOf(contrast);
        if (double.IsNaN(noiseK))
        {
            return None;
        }

        noiseK = Math.Max(noiseK, double.IsFinite(jitterK) ? RoundingFraction * jitterK : 0);
        if (!(Math.Abs(TensorPrimitives.MaxMagnitude<float>(contrast)) > MinSigmas * noiseK))
        {
            return new PulseScan(noiseK, []);
        }

        var peaks = new float[(contrast.Length + BlockCells - 1) / BlockCells];
        for (var block = 0; block < peaks.Length; block++)
        {
            peaks[block] = Math.Abs(TensorPrimitives.MaxMagnitude<float>(Block(contrast, block)));
        }

        var pulses = new List<GlitchCandidate>();
        for (var block = 0; block < peaks.Length; block++)
        {
            if (peaks[block] > MinSigmas * noiseK && peaks[block] > Threshold(peaks, block, noiseK))
            {
                var cell = block * BlockCells + TensorPrimitives.IndexOfMaxMagnitude<float>(Block(contrast, block));
                if (IsLocalPeak(contrast, cell))
                {
                    pulses.Add(new GlitchCandidate(
                        channel, cell, width, contrast[cell], width == 1 && IsNarrow(contrast, cell))
                    {
                        HalfWidthCells = HalfWidth(contrast, cell),
                    });
                }
            }
        }

        return new PulseScan(noiseK, pulses);
    }

    private static Span<float> Block(Span<float> contrast, int block) =>
        contrast[(block * BlockCells)..Math.Min(contrast.Length, (block + 1) * BlockCells)];

    private static double NoiseOf(ReadOnlySpan<float> contrast)
    {
        var probes = new List<double>(NoiseProbes);
        for (var cell = 0; cell < contrast.Length; cell += (1 + contrast.Length / NoiseProbes) | 1)
        {
            if (contrast[cell] != 0)
            {
                probes.Add(contrast[cell]);
            }
        }

        return probes.Count < MinNoiseProbes ? double.NaN : RobustStatistics.Scatter(probes);
    }

    /// <summary>Rises where peaks are common, as they are then rough sky or louder noise.</summary>
    private static double Threshold(float[] peaks, int block, double noiseK)
    {
        var nearby = peaks[Math.Max(0, block - NearbyBlocks)..Math.Min(peaks.Length, block + NearbyBlocks)];
        var typical = ArrayStatistics.QuantileInplace(Array.FindAll(nearby, peak => peak > 0), PeakQuantile);
        var excessSquared = Math.Max(0, Math.Pow(typical, 2) - Math.Pow(TypicalPeakSigmas * noiseK, 2));
        return MinSigmas * Math.Sqrt(noiseK * noiseK + excessSquared);
    }

    /// <summary>Whether this is the local peak. Possible ringing waits until the larger pulse is cut.</summary>
    private static bool IsLocalPeak(ReadOnlySpan<float> contrast, int cell) =>
        MaxMagnitude(contrast, cell, GlitchFilter.Reach + 3) <= Math.Abs(contrast[cell])
        && MaxMagnitude(contrast, cell, 3 * BlockCells) <= MaxRingingRatio * Math.Abs(contrast[cell]);

    private static float MaxMagnitude(ReadOnlySpan<float> contrast, int cell, int reach) => Math.Abs(
        TensorPrimitives.MaxMagnitude(
            contrast[Math.Max(0, cell - reach)..Math.Min(contrast.Length, cell + reach + 1)]));

    private static int HalfWidth(ReadOnlySpan<float> contrast, int cell)
    {
        var reach = 1;
        while (reach < GlitchFilter.Reach && (contrast[cell - reach] + contrast[cell + reach]) / contrast[cell] > 1)
        {
            reach++;
        }

        return reach;
    }

    /// <summary>
    /// Whether the contrast falls within two cells, as an impulse's does. The ratios are conventions.
    /// </summary>
    private static bool IsNarrow(ReadOnlySpan<float> contrast, int cell) =>
        Math.Max(contrast[cell - 2] / contrast[cell], contrast[cell + 2] / contrast[cell]) < 0.3
        && Math.Max(Math.Abs(contrast[cell - 5]), Math.Abs(contrast[cell + 5])) < 0.45 * Math.Abs(contrast[cell]);
}

/// <summary>A peak of the <see cref="GlitchFilter"/> that noise cannot explain: a glitch, or the sky.</summary>
/// <param name="IsNarrow">Whether it lasts no more than a few samples.</param>
internal readonly record struct GlitchCandidate(int Channel, int Cell, int Width, float HeightK, bool IsNarrow)
{
    /// <summary>The contrast peaks up to this many cells from the edge that causes it.</summary>
    public const int NearCells = 3;

    /// <summary>Of its contrast, at half height.</summary>
    public int HalfWidthCells { get; init; } = 1;

    public int Sample => Cell * Width + Width / 2;

    public float SizeK => Math.Abs(HeightK);

    /// <summary>The samples in which its cause may lie.</summary>
    public SampleInterval Surroundings => new(Sample - NearCells * Width, Sample + NearCells * Width + 1);

    public bool IsNear(GlitchCandidate other) => Width == other.Width && Math.Abs(Cell - other.Cell) <= NearCells;
}
