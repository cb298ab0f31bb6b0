using System.Buffers;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Nulls;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>One thing that every chunk must do, with all that it needs besides the run.</summary>
/// <param name="Layers">How many maps of three numbers a pixel the chunks add up.</param>
internal abstract record SolveStep(PixelSet Pixels, int Layers)
{
    /// <summary>From 1; 0 before the first.</summary>
    public int Pass { get; init; }

    /// <summary>How many were done before this step, over all passes.</summary>
    public int Iteration { get; init; }

    /// <summary>How many groups of three numbers a layer has.</summary>
    public virtual int PlaceCount => Pixels.Count;
}

/// <summary>Say which pixels you touch.</summary>
internal sealed record SurveyStep() : SolveStep(PixelSet.Empty, 0);

/// <summary>Subtract this map from the data, estimate the noise from what is left, and weigh what is left.</summary>
/// <param name="Solved">Which pixels of the map can be trusted at any angle.</param>
/// <param name="Noise">The estimate before, which says how to fill gaps; null to bin a first map.</param>
internal sealed record ResidualStep(PixelSet Pixels, double[] Map, bool[] Solved, IReadOnlyList<ChunkNoise>? Noise)
    : SolveStep(Pixels, 4)
{
    /// <summary>Aᵀ N⁻¹ (d − A m).</summary>
    public const int RightHandLayer = 0;

    /// <summary>Two layers of each pixel's Aᵀ w A: II, IQ and IU, and then QQ, QU and UU.</summary>
    public const int FirstMatrixLayer = 1;

    /// <summary>The good samples, in the place of I.</summary>
    public const int HitsLayer = 3;

    /// <summary>Sum only these samples, once the whole streams are deconvolved and weighed.</summary>
    public SplitHalf? Half { get; init; }

    /// <summary>The map is still so rough that what the channels share is mostly its error.</summary>
    public bool IgnoresSharing { get; init; }

    /// <summary>Weigh with <see cref="Noise"/> as it is, and estimate nothing.</summary>
    public bool KeepsNoise { get; init; }

    /// <summary>What to divide each channel's data by; null for 1.</summary>
    public double[]? Gains { get; init; }

    /// <summary>Report <see cref="ChunkReport.GainSums"/> too.</summary>
    public bool FitsGains { get; init; }

    /// <summary>What to take in place of the data.</summary>
    public Realization? Realization { get; init; }
}

/// <summary>Give Aᵀ N⁻¹ A times this map: the one step of an iteration.</summary>
/// <param name="Noise">For each chunk, the spectra that make its N⁻¹.</param>
internal sealed record ProductStep(PixelSet Pixels, double[] Direction, IReadOnlyList<ChunkNoise> Noise)
    : SolveStep(Pixels, 1);

/// <summary>
/// Give the upper triangle of Aᵀ N⁻¹ A between the nodes of a grid. Its one layer is that matrix, row by row.
/// </summary>
internal sealed record CoarseStep(CoarseGrid Grid, IReadOnlyList<ChunkNoise> Noise) : SolveStep(PixelSet.Empty, 1)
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
