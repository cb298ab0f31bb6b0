using PolActors.Mapping.Results;

namespace PolActors.Mapping.Streams;

/// <summary>Every option on which the work on a chunk depends. Nodes get it as JSON.</summary>
internal sealed record ChunkOptions
{
    public MapMethod Method { get; init; } = MapMethod.General;

    public StokesSet Stokes { get; init; } = StokesSet.Iqu;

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
