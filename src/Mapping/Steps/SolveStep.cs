using System.Buffers;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Steps;

/// <summary>One thing that every chunk must do, with all that it needs besides the run.</summary>
internal abstract record SolveStep(PixelSet Pixels)
{
    /// <summary>From 1; 0 before the first.</summary>
    public int Pass { get; init; }

    /// <summary>How many were done before this step, over all passes.</summary>
    public int Iteration { get; init; }

    /// <summary>How many layers the chunks add up. A layer has three numbers for each entry.</summary>
    public virtual int Layers => 1;

    /// <summary>How many entries a layer has: usually one for each pixel.</summary>
    public virtual int EntryCount => Pixels.Count;

    /// <summary>Whether its maps have slopes, for which a chunk must know where in a pixel each sample lies.</summary>
    public virtual bool HasSlopes => false;
}

/// <summary>Finds the pixels that each chunk touches.</summary>
internal sealed record CoverageStep() : SolveStep(PixelSet.Empty)
{
    public override int Layers => 0;

    /// <summary>Most solves go on to need them, and the pointing is then read only once.</summary>
    public override bool HasSlopes => true;
}

/// <summary>Subtracts this map from the data, estimates the residual's noise, and sums Aᵀ N⁻¹ (d − A m).</summary>
/// <param name="Map">With slopes or without.</param>
/// <param name="Solved">Which pixels of the map can be trusted at any angle.</param>
/// <param name="Noise">The estimate before, which says how to fill gaps; null if there is none.</param>
internal sealed record ResidualStep(PixelSet Pixels, double[] Map, bool[] Solved, IReadOnlyList<ChunkNoise>? Noise)
    : SolveStep(Pixels)
{
    /// <summary>Two layers of each pixel's Aᵀ w A: II, IQ and IU, and then QQ, QU and UU.</summary>
    public const int MatrixLayer = 0;

    /// <summary>The good samples, in the place of I.</summary>
    public const int HitsLayer = 2;

    /// <summary>Aᵀ N⁻¹ (d − A m): three layers if the map has slopes.</summary>
    public const int RightHandLayer = 3;

    public override int Layers => RightHandLayer + Pixels.TermsOf(Map);

    public override bool HasSlopes => Pixels.TermsOf(Map) > 1;

    /// <summary>Whether the streams are the run's own, and not simulated.</summary>
    public bool UsesRealData => Realization is null && TestSky is null;

    public NoiseWeighting Weighting { get; init; }

    /// <summary>Sum only these samples, once the whole streams are deconvolved and weighted.</summary>
    public SplitHalf? Half { get; init; }

    /// <summary>Count half of the run as negative in every sum, by <see cref="SignFlips"/>.</summary>
    public bool FlipsSigns { get; init; }

    /// <summary>Cut the glitches that <see cref="Noise"/> lists, instead of searching for them.</summary>
    public bool ReusesGlitches { get; init; }

    /// <summary>So many chunks from the first keep their spectra and glitches in <see cref="Noise"/>.</summary>
    public int KeptChunks { get; init; }

    /// <summary>Let no <see cref="NoiseGroup.WeightLimitHz"/> rise above its value in <see cref="Noise"/>.</summary>
    public bool CapsWeightLimit { get; init; }

    /// <summary>What to divide each channel's data by; null for 1.</summary>
    public double[]? Gains { get; init; }

    /// <summary>Report <see cref="ChunkReport.GainSums"/> too.</summary>
    public bool ReportsGainSums { get; init; }

    /// <summary>Noise to take in place of the data.</summary>
    public Realization? Realization { get; init; }

    /// <summary>A sky to take in place of the data.</summary>
    public TestSky? TestSky { get; init; }
}

/// <summary>Where a <see cref="ResidualStep"/> gets its N⁻¹.</summary>
internal enum NoiseWeighting
{
    /// <summary>From a new estimate of the residuals' auto and cross spectra.</summary>
    Estimated,

    /// <summary>From new auto spectra alone, while the cross spectra are mostly the map's own error.</summary>
    Uncorrelated,

    /// <summary>From the white level of new auto spectra, to bin a first map.</summary>
    White,

    /// <summary>From <see cref="ResidualStep.Noise"/> as it is.</summary>
    Fixed,
}

/// <summary>
/// Sums each pixel's Aᵀ w x A, where x is how far a sample lies from its centre: two layers for the east, and then two
/// for the north.
/// </summary>
internal sealed record CentroidStep(PixelSet Pixels, IReadOnlyList<ChunkNoise> Noise) : SolveStep(Pixels)
{
    public override int Layers => 4;

    public override bool HasSlopes => true;
}

/// <summary>Multiplies this map by Aᵀ N⁻¹ A, with slopes or without: the one step of an iteration.</summary>
/// <param name="Noise">For each chunk, the spectra that make its N⁻¹.</param>
internal sealed record ProductStep(PixelSet Pixels, double[] Direction, IReadOnlyList<ChunkNoise> Noise)
    : SolveStep(Pixels)
{
    public override int Layers => Pixels.TermsOf(Direction);

    public override bool HasSlopes => Layers > 1;
}

/// <summary>Sums the upper triangle of Aᵀ N⁻¹ A between the nodes of a grid, row by row, in one layer.</summary>
internal sealed record CoarseStep(CoarseGrid Grid, IReadOnlyList<ChunkNoise> Noise) : SolveStep(PixelSet.Empty)
{
    public override int EntryCount => 3 * Grid.NodeCount * Grid.NodeCount;
}

/// <summary>Counts the votes of a chunk's passes over these pulses: for the sky, and then against.</summary>
internal sealed record GlitchVoteStep(SkyCandidate[] Candidates) : SolveStep(PixelSet.Empty)
{
    public override int EntryCount => Candidates.Length;
}

/// <summary>What a chunk found in a step, apart from its sums.</summary>
internal readonly record struct ChunkReport(int Chunk)
{
    public int[]? Pixels { get; init; }

    public ChunkNoise? Noise { get; init; }

    /// <summary>For each channel, sᵀ N⁻¹ r and sᵀ N⁻¹ s, where s is its signal and r its residual.</summary>
    public double[]? GainSums { get; init; }

    /// <summary>If a realization's noise is estimated: each group's packed spectra of the modes drawn.</summary>
    public float[][]? Drawn { get; init; }
}

/// <param name="Indices">Where each of the chunk's pixels lies in the step's set.</param>
/// <param name="Sums">
/// Layer after layer, four numbers for each of the chunk's pixels. Rented from <see cref="Pool"/>, to which
/// <see cref="StepTotal.Add(ChunkAnswer)"/> returns it.
/// </param>
internal readonly record struct ChunkAnswer(ChunkReport Report, int[] Indices, double[]? Sums)
{
    /// <summary>Not the shared pool, which would keep an array of each size for every thread.</summary>
    public static ArrayPool<double> Pool { get; } = ArrayPool<double>.Create(1 << 30, 2 * Environment.ProcessorCount);
}

/// <summary>Finds Σ cos 2b and Σ sin 2b, over the bearings b on which the boresight moves.</summary>
internal sealed record BearingStep() : SolveStep(PixelSet.Empty)
{
    public override int EntryCount => 1;
}

/// <summary>A <see cref="ProductStep"/> in which each half has a map of its own, and gets a layer of its own.</summary>
internal sealed record SplitProductStep(
    PixelSet Pixels, Split Split, double[] First, double[] Second, IReadOnlyList<ChunkNoise> Noise)
    : SolveStep(Pixels)
{
    public override int Layers => 2;

    /// <summary>Use the streams' time derivative, which is the error that a small lag leaves.</summary>
    public bool TakesDerivative { get; init; }
}
