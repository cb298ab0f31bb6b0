namespace PolActors.Mapping.Streams;

/// <summary>How each chunk's streams are cleaned and weighed.</summary>
internal sealed record ChunkOptions
{
    /// <summary>Whether N⁻¹ uses the cross spectra where they matter.</summary>
    public bool UsesCrossSpectra { get; init; } = true;

    /// <summary>The corner of a high-pass filter on the data; zero for none.</summary>
    public double HighPassHz { get; init; }

    /// <summary>Below this, N⁻¹ falls smoothly to nothing; zero for no cut.</summary>
    public double KernelCutHz { get; init; }

    /// <summary>Whether to search for cosmic rays and lamp pulses that no flag marks.</summary>
    public bool FindsGlitches { get; init; } = true;

    /// <summary>Whether the data hold the CMB dipole, which is to be kept out of the map.</summary>
    public bool SubtractsDipole { get; init; }
}
