namespace PolActors.Mapping.Nulls;

internal enum SplitKind
{
    Time,
    Scan,
    Channels,
}

/// <summary>A rule that puts each sample of each channel in the first half of the data or in the second.</summary>
internal sealed record Split(SplitKind Kind)
{
    /// <summary>By time: the first half is what comes before this.</summary>
    public long BoundarySample { get; init; }

    /// <summary>By scan: the first half moves within 90° of this bearing on the sky, east of north.</summary>
    public double BearingDeg { get; init; }

    /// <summary>By channel: those of the first half.</summary>
    public int[] Channels { get; init; } = [];
}

/// <param name="Side">0 for the first half, and 1 for the second.</param>
internal sealed record SplitHalf(Split Split, int Side);
