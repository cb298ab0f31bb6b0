using PolActors.Cli.Terminal;
using PolActors.Mapping.Nulls;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Storage.Text;

namespace PolActors.Cli.Solving;

/// <summary>The options that ask for null tests.</summary>
internal sealed class NullOptions
{
    private readonly Option<string[]> _tests = new("--null-tests")
    {
        Description = "Compare the maps of halves of the data: all, or any of time, scan and channels, with commas.",
        HelpName = "LIST",
    };

    private readonly Option<string[]> _channels = NewOption<string[]>(
        "--null-channels", "A,B", "Compare these channels or pairs with the rest. Repeat it for more sets.");

    private readonly Option<int?> _realizations = new Option<int?>("--null-realizations")
    {
        Description = $"How many noise realizations predict each χ². Without it, {NullPlan.DefaultRealizations}.",
        HelpName = "N",
    }.InRange(1, 1000);

    public Option[] All => [_tests, _channels, _realizations];

    /// <returns>Null if no test is asked for.</returns>
    public NullRequest? Read(ParseResult parsed)
    {
        string[] tests = parsed.GetValue(_tests) ?? [], sets = parsed.GetValue(_channels) ?? [];
        var realizations = parsed.GetValue(_realizations);
        return tests.Length + sets.Length == 0 && realizations is null
            ? null
            : new NullRequest(tests.Length + sets.Length == 0 ? ["all"] : tests, sets, realizations);
    }
}

/// <summary>Null tests in the user's words: lists with commas.</summary>
internal sealed record NullRequest(string[] Tests, string[] ChannelSets, int? Realizations)
{
    public NullPlan PlanFor(ChunkedRun run)
    {
        int[] SetOf(string list) =>
            [.. Items(list).SelectMany(name => Indices(name, run.Instrument)).Distinct().Order()];
        var plan = new NullPlan([.. Tests.SelectMany(Items).SelectMany(KindsOf)])
        {
            ChannelSets = Array.ConvertAll(ChannelSets, SetOf),
            Realizations = Realizations ?? NullPlan.DefaultRealizations,
        };
        plan.Check(run);
        return plan;
    }

    private static string[] Items(string list) => list.Split(',', StringSplitOptions.TrimEntries);

    private static SplitKind[] KindsOf(string word) => word.ToLowerInvariant() switch
    {
        "all" => Enum.GetValues<SplitKind>(),
        "time" => [SplitKind.Time],
        "scan" => [SplitKind.Scan],
        "channels" => [SplitKind.Channels],
        _ => throw new InputException($"--null-tests has no test \"{word}\". Use all, time, scan or channels."),
    };

    private static int[] Indices(string name, Instrument instrument)
    {
        var channels = instrument.Channels;
        int[] Having(Func<PsbChannel, string?> key) =>
            [.. Enumerable.Range(0, channels.Count).Where(index => key(channels[index]) == name)];

        var known = channels.Select(channel => channel.Name).Union(channels.Select(c => c.Pair).OfType<string>());
        return Having(channel => channel.Name) is [_, ..] one ? one
            : Having(channel => channel.Pair) is [_, ..] pair ? pair
            : throw new InputException(
                $"--null-channels names \"{name}\", which is no channel or pair of this run. "
                + NameSuggestions.Hint(name, known));
    }
}
