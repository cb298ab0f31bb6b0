namespace PolActors.Reports.Live;

internal sealed record TimeMark(long Sample, string Text);

/// <summary>The samples that a viewer is looking at, and all the run's notes in order of time.</summary>
internal sealed record Stretch(long First, long End, double RateHz, IReadOnlyList<TimeMark> Notes)
{
    public long Length => End - First;

    /// <summary>Cuts the stretch into even parts that leave no sample out.</summary>
    public (long First, long Length) Part(int part, int partCount)
    {
        var start = Length * part / partCount;
        return (First + start, Length * (part + 1) / partCount - start);
    }
}
