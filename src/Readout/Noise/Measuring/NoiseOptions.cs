using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

internal sealed record NoiseOptions
{
    /// <summary>The response that the noise is seen through.</summary>
    public TransferFunction Transfer { get; init; } = TransferFunction.Flat;

    /// <summary>A power of two, at most the stream's length. Null to choose.</summary>
    public int? SegmentLength { get; init; }

    /// <summary>Null for all up to 0.8 of Nyquist, above which most converters' own filters begin to fall.</summary>
    public (double LowHz, double HighHz)? FitBand { get; init; }
}
