namespace PolActors.Mapping.Harmonics;

/// <summary>Between a sky's coefficients and a band's modes, one order at a time. It serves one thread.</summary>
internal interface IOrderTransform
{
    /// <summary>Sets the band's modes of this order.</summary>
    void Synthesize(int order);

    /// <summary>Adds the band's share to the sky's coefficients of this order.</summary>
    void Analyze(int order);
}
