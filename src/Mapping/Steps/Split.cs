using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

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

/// <summary>A <see cref="Steps.Split"/> laid over one chunk.</summary>
internal sealed class SplitMask
{
    private readonly Gaps[][] _outside;

    public SplitMask(Split split, ChunkedRun run, ChunkRange range)
    {
        var count = range.SampleCount;
        var first = new Gaps(count, split.Kind switch
        {
            SplitKind.Time => [new(0, (int)Math.Clamp(split.BoundarySample - range.FirstSample, 0, count))],
            SplitKind.Scan => ScanMotion.Toward(split.BearingDeg, run.Streams, range),
            _ => [new(0, count)],
        });
        int[] starts = [0, .. first.All.Select(interval => interval.End)];
        int[] ends = [.. first.All.Select(interval => interval.Start), count];
        var second = new Gaps(count, starts.Zip(ends, (start, end) => new SampleInterval(start, end)));

        Gaps[] ForChannels(Gaps ofSet, Gaps ofRest) =>
        [
            .. Enumerable.Range(0, run.ChannelCount).Select(
                channel => split.Kind != SplitKind.Channels || split.Channels.Contains(channel) ? ofSet : ofRest),
        ];
        (Split, _outside) = (split, [ForChannels(second, first), ForChannels(first, second)]);
    }

    public Split Split { get; }

    /// <summary>For each channel, the samples that are not in this half.</summary>
    public Gaps[] Outside(int side) => _outside[side];
}
