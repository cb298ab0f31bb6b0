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
