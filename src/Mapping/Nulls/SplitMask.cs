using PolActors.Mapping.Chunks;

namespace PolActors.Mapping.Nulls;

/// <summary>A <see cref="Nulls.Split"/> laid over one chunk.</summary>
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
        int[] starts = [0, .. first.All.Select(stretch => stretch.End)];
        int[] ends = [.. first.All.Select(stretch => stretch.Start), count];
        var second = new Gaps(count, starts.Zip(ends, (start, end) => new Stretch(start, end)));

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
