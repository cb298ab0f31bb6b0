using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout;
using static System.FormattableString;

namespace PolActors.Mapping.Nulls;

/// <summary>Which null tests to make.</summary>
internal sealed record NullPlan(IReadOnlyList<SplitKind> Kinds)
{
    /// <summary>A convention. n realizations widen χ²'s scatter by √(1 + 1/n), which is 15% for three.</summary>
    public const int DefaultRealizations = 3;

    private const int MaxNamed = 8;

    /// <summary>Each is tested against the rest. They take the place of the default split by channel.</summary>
    public IReadOnlyList<int[]> ChannelSets { get; init; } = [];

    public int Realizations { get; init; } = DefaultRealizations;

    /// <summary>Chooses the realizations.</summary>
    public int Seed { get; init; }

    /// <summary>Refuses a set that cannot be tested. Call this before the long work.</summary>
    public void Check(ChunkedRun run)
    {
        foreach (var set in ChannelSets)
        {
            if (set.Distinct().Count() == run.ChannelCount)
            {
                throw new InputException(
                    "--null-channels names every channel, which leaves none to compare them with. Name fewer.");
            }

            if (run.Method == MapMethod.Pairs
                && Array.Find(run.Feeds, feed => feed.Channels.Count(set.Contains) == 1) is { } parted)
            {
                throw new InputException(
                    $"--null-channels parts the pair {run.Instrument.Channels[parted.Channels[0]].Pair}, which "
                    + "--method pairs cannot do. Name whole pairs, or use --method general.");
            }
        }
    }

    public async Task<List<PlannedSplit>> SplitsAsync(IStepRunner runner)
    {
        var (run, splits) = (runner.Run, new List<PlannedSplit>());
        if (Kinds.Contains(SplitKind.Time))
        {
            var middle = run.Streams.SampleCount / 2;
            splits.Add(new(
                new Split(SplitKind.Time) { BoundarySample = middle },
                "time",
                Invariant($"before {middle / run.Instrument.SampleRateHz / 3600:0.###} h, against after"),
                "a gain or pointing that drifts"));
        }

        if (Kinds.Contains(SplitKind.Scan))
        {
            var bearingDeg = await ScanMotion.MainBearingDegAsync(runner);
            splits.Add(new(
                new Split(SplitKind.Scan) { BearingDeg = bearingDeg },
                "scan",
                Invariant($"moving toward {bearingDeg:0}° east of north, against moving back"),
                "a wrong time constant or filter, or pointing that lags"));
        }

        var sets = ChannelSets.Count == 0 && Kinds.Contains(SplitKind.Channels) ? [DefaultSet(run)] : ChannelSets;
        splits.AddRange(sets.Select((set, k) => new PlannedSplit(
            new Split(SplitKind.Channels) { Channels = set },
            k == 0 ? "channels" : $"channels-{k + 1}",
            Phrases.FirstFew(Array.ConvertAll(set, channel => run.Instrument.Channels[channel].Name), MaxNamed)
            + ", against the rest",
            "a wrong gain, angle, leakage or offset in some channels")));
        return splits;
    }

    /// <summary>The first half of the feeds, so that pairs stay whole; or one bolometer of a lone feed.</summary>
    private static int[] DefaultSet(ChunkedRun run) => run is { Feeds: [var lone], Method: MapMethod.General }
        ? lone.Channels[..1]
        : [.. run.Feeds.Take((run.Feeds.Length + 1) / 2).SelectMany(feed => feed.Channels)];
}

/// <summary>A split, with the words that <see cref="NullTest"/> has for it.</summary>
internal sealed record PlannedSplit(Split Split, string Name, string Halves, string Suspects);
