using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Mapping.Nulls;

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
