namespace PolActors.Mapping.Harmonics;

/// <summary>An <see cref="OrderTransform{T}"/>, of whichever width of register.</summary>
internal interface IOrderTransform
{
    /// <summary>Sets the band's modes of this order.</summary>
    void Synthesize(int order);

    /// <summary>Adds the band's share to the sky's coefficients of this order.</summary>
    void Analyze(int order);
}
