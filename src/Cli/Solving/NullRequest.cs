using PolActors.Mapping.Chunks;
using PolActors.Mapping.Nulls;
using PolActors.Protocols.Text;
using PolActors.Readout;
using PolActors.Readout.Instruments;

namespace PolActors.Cli.Solving;

/// <summary>Null tests in the user's words: lists with commas.</summary>
internal sealed record NullRequest(string[] Tests, string[] ChannelSets, int? Realizations)
{
    public NullPlan PlanFor(ChunkedRun run)
    {
        int[] SetOf(string list) => [.. Words(list).SelectMany(name => Named(name, run.Instrument)).Distinct().Order()];
        var plan = new NullPlan([.. Tests.SelectMany(Words).SelectMany(KindsOf)])
        {
            ChannelSets = Array.ConvertAll(ChannelSets, SetOf),
            Realizations = Realizations ?? NullPlan.UsualRealizations,
        };
        plan.Check(run);
        return plan;
    }

    private static string[] Words(string list) => list.Split(',', StringSplitOptions.TrimEntries);

    private static SplitKind[] KindsOf(string word) => word.ToLowerInvariant() switch
    {
        "all" => Enum.GetValues<SplitKind>(),
        "time" => [SplitKind.Time],
        "scan" => [SplitKind.Scan],
        "channels" => [SplitKind.Channels],
        _ => throw new InputException($"--null-tests has no test \"{word}\". Use all, time, scan or channels."),
    };

    private static int[] Named(string name, Instrument instrument)
    {
        var channels = instrument.Channels;
        int[] Having(Func<PsbChannel, string?> key) =>
            [.. Enumerable.Range(0, channels.Count).Where(index => key(channels[index]) == name)];

        var known = channels.Select(channel => channel.Name).Union(channels.Select(c => c.Pair).OfType<string>());
        return Having(channel => channel.Name) is [_, ..] one ? one
            : Having(channel => channel.Pair) is [_, ..] pair ? pair
            : throw new InputException(
                $"--null-channels names \"{name}\", which is no channel or pair of this run. "
                + Spelling.Hint(name, known));
    }
}
