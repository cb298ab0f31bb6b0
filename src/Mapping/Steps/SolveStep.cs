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

    /// <summary>How many maps of three numbers a place the chunks add up.</summary>
    public virtual int Layers => 1;

    /// <summary>How many groups of three numbers a layer has.</summary>
    public virtual int PlaceCount => Pixels.Count;

    /// <summary>Whether its maps have slopes, for which a chunk must know where in a pixel each sample lies.</summary>
    public virtual bool HasSlopes => false;
}

/// <summary>Say which pixels you touch.</summary>
internal sealed record CoverageStep() : SolveStep(PixelSet.Empty)
{
    public override int Layers => 0;

    /// <summary>Most solves go on to need them, and the pointing is then read only once.</summary>
    public override bool HasSlopes => true;
}

/// <summary>Subtract this map from the data, estimate the noise from what is left, and weigh what is left.</summary>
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

    /// <summary>Whether the streams are the run's own, and not made up in their place.</summary>
    public bool IsOfData => Realization is null && TestSky is null;

    /// <summary>Weigh as if the noise were white, to bin a first map.</summary>
    public bool Bins { get; init; }

    /// <summary>Sum only these samples, once the whole streams are deconvolved and weighed.</summary>
    public SplitHalf? Half { get; init; }

    /// <summary>Count half of the run as negative in every sum, by <see cref="SignFlips"/>.</summary>
    public bool FlipsSigns { get; init; }

    /// <summary>The map is still so rough that what the channels share is mostly its error.</summary>
    public bool IgnoresSharing { get; init; }

    /// <summary>Weigh with <see cref="Noise"/> as it is, and estimate nothing.</summary>
    public bool KeepsNoise { get; init; }

    /// <summary>Keep the glitches of <see cref="Noise"/>, and let no limit on its weights rise.</summary>
    public bool KeepsChoices { get; init; }

    /// <summary>What to divide each channel's data by; null for 1.</summary>
    public double[]? Gains { get; init; }

    /// <summary>Report <see cref="ChunkReport.GainSums"/> too.</summary>
    public bool FitsGains { get; init; }

    /// <summary>Noise to take in place of the data.</summary>
    public Realization? Realization { get; init; }

    /// <summary>A sky to take in place of the data.</summary>
    public TestSky? TestSky { get; init; }
}

/// <summary>
/// Give each pixel's Aᵀ w x A, where x is how far a sample lies from its centre: two layers for the east, and then two
/// for the north.
/// </summary>
internal sealed record CentroidStep(PixelSet Pixels, IReadOnlyList<ChunkNoise> Noise) : SolveStep(Pixels)
{
    public override int Layers => 4;

    public override bool HasSlopes => true;
}

/// <summary>Give Aᵀ N⁻¹ A times this map, with slopes or without: the one step of an iteration.</summary>
/// <param name="Noise">For each chunk, the spectra that make its N⁻¹.</param>
internal sealed record ProductStep(PixelSet Pixels, double[] Direction, IReadOnlyList<ChunkNoise> Noise)
    : SolveStep(Pixels)
{
    public override int Layers => Pixels.TermsOf(Direction);

    public override bool HasSlopes => Layers > 1;
}

/// <summary>
/// Give the upper triangle of Aᵀ N⁻¹ A between the nodes of a grid. Its one layer is that matrix, row by row.
/// </summary>
internal sealed record CoarseStep(CoarseGrid Grid, IReadOnlyList<ChunkNoise> Noise) : SolveStep(PixelSet.Empty)
{
    public override int PlaceCount => 3 * Grid.NodeCount * Grid.NodeCount;
}

/// <summary>What a chunk found in a step, apart from its sums.</summary>
internal readonly record struct ChunkReport(int Chunk)
{
    public int[]? Pixels { get; init; }

    public ChunkNoise? Noise { get; init; }

    /// <summary>For each channel, sᵀ N⁻¹ r and sᵀ N⁻¹ s, where s is its signal and r its residual.</summary>
    public double[]? GainSums { get; init; }

    /// <summary>
    /// Where the noise of a realization is estimated: for each group, the packed spectra of the modes drawn.
    /// </summary>
    public float[][]? Drawn { get; init; }
}

/// <param name="Places">Where each of the chunk's pixels lies in the step's set.</param>
/// <param name="Sums">
/// Layer after layer, four numbers for each of the chunk's pixels. Rented from <see cref="Pool"/>, to which
/// <see cref="StepTotal.Add(ChunkAnswer)"/> returns it.
/// </param>
internal readonly record struct ChunkAnswer(ChunkReport Report, int[] Places, double[]? Sums)
{
    /// <summary>
    /// Not the shared pool, which would keep an array of each size for every thread that returned one.
    /// </summary>
    public static ArrayPool<double> Pool { get; } = ArrayPool<double>.Create(1 << 30, 2 * Environment.ProcessorCount);
}

/// <summary>Give Σ cos 2b and Σ sin 2b, over the bearings b on which the boresight moves.</summary>
internal sealed record BearingStep() : SolveStep(PixelSet.Empty)
{
    public override int PlaceCount => 1;
}

/// <summary>A <see cref="ProductStep"/> in which each half has a map of its own, and gets a layer of its own.</summary>
internal sealed record SplitProductStep(
    PixelSet Pixels, Split Split, double[] First, double[] Second, IReadOnlyList<ChunkNoise> Noise)
    : SolveStep(Pixels)
{
    public override int Layers => 2;

    /// <summary>Weigh the streams' slope in their place, which is what a small lag leaves.</summary>
    public bool TakesSlope { get; init; }
}
