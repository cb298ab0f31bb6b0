using PolActors.Mapping.Sky;

namespace PolActors.Mapping.Results;

/// <summary>
/// A pulse that no flag marked, and how it is taken out. Samples count from the start of the chunk, and those from
/// <paramref name="Start"/> up to <paramref name="End"/> get no weight.
/// </summary>
internal readonly record struct Glitch(int Start, int End, bool IsLamp)
{
    public int Peak { get; init; }

    /// <summary>If it is one deconvolved sample, its height. That comes off before the cut, tail and all.</summary>
    public float ImpulseK { get; init; }

    /// <summary>The jump that the cut leaves in the deconvolved stream.</summary>
    public float StepK { get; init; }
}

/// <summary>How many observations say that a pulse is on the sky, and how many that it is not.</summary>
internal readonly record struct Votes(int ForSky, int Against)
{
    /// <summary>A pulse is sky until one vote is against it. From then on it needs a majority.</summary>
    public bool IsGlitch => Against > 0 && Against >= ForSky;

    public static Votes operator +(Votes a, Votes b) => new(a.ForSky + b.ForSky, a.Against + b.Against);
}

/// <summary>A pulse in the data and its position on the sky, on which the other passes over it vote.</summary>
/// <param name="Sample">From the start of the run.</param>
/// <param name="Width">The samples in a cell of the search that found it.</param>
/// <param name="RadiusRad">Its half width at half height; NaN if that cannot be told.</param>
/// <param name="Simultaneous">The votes from its shape, and from the other channels at the same time.</param>
internal readonly record struct SkyCandidate(
    int Channel, long Sample, int Width, float SizeK, Direction Direction, double RadiusRad, Votes Simultaneous)
{
    public Votes OtherPasses { get; init; }
}
