using System.CommandLine;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Nulls;

namespace PolActors.Cli.Solving;

/// <summary>The options that ask for null tests.</summary>
internal sealed class NullOptions
{
    private readonly Option<string[]> _tests = new("--null-tests")
    {
        Description = "Compare the maps of halves of the data: all, or any of time, scan and channels, with commas.",
        HelpName = "LIST",
    };

    private readonly Option<string[]> _channels = new("--null-channels")
    {
        Description = "Compare these channels or pairs with the rest. Repeat it for more sets.",
        HelpName = "A,B",
    };

    private readonly Option<int?> _realizations = new Option<int?>("--null-realizations")
    {
        Description = $"How many noise realizations predict each χ². Without it, {NullPlan.UsualRealizations}.",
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
