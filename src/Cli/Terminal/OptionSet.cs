using System.Collections;

namespace PolActors.Cli.Terminal;

/// <summary>
/// Options that each change one record of settings. An entry is the whole declaration of an option: its name, its help,
/// its limits and its effect. One that is not given leaves the record's own default.
/// </summary>
internal sealed class OptionSet<TSettings> : IEnumerable<Option>
{
    private readonly List<(Option Option, Func<TSettings, ParseResult, TSettings> Apply)> _entries = [];

    public void Add<T>(Option<T> option, Func<TSettings, T, TSettings> apply) =>
        _entries.Add((option, (settings, parsed) => apply(settings, parsed.GetValue(option)!)));

    public TSettings Apply(TSettings defaults, ParseResult parsed) => _entries
        .Where(entry => parsed.GetResult(entry.Option) is { Implicit: false })
        .Aggregate(defaults, (settings, entry) => entry.Apply(settings, parsed));

    public IEnumerator<Option> GetEnumerator() => _entries.Select(entry => entry.Option).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
