using PolActors.Storage.Text;

namespace PolActors.Storage.Toml;

/// <summary>A table of a TOML file, for strict reading: <c>table["cutoff_hz"]?.Number(Bounds.Positive)</c>.</summary>
/// <param name="line">Where the table begins; null for the file's top level.</param>
internal sealed class TomlTable(string sourceName, int? line, string name)
{
    private readonly OrderedDictionary<string, TomlValue> _values = [];

    /// <summary>The key's value, or null if the file leaves it out.</summary>
    public TomlValue? this[string key] => _values.GetValueOrDefault(key);

    public IEnumerable<TomlValue> Values => _values.Values;

    private string Location => line is null ? "at the top of the file" : $"in {name}";

    /// <param name="example">A value as it would be written, for the error message.</param>
    public TomlValue Require(string key, string example) =>
        this[key] ?? throw Error($"{key} is missing {Location}. Add it, such as {key} = {example}.");

    /// <summary>Refuses any other key. Call it first, so that a misspelt key is not reported as missing.</summary>
    public TomlTable AllowOnly(params string[] knownKeys) =>
        _values.Values.FirstOrDefault(value => !knownKeys.Contains(value.Key)) is { } unknown
            ? throw unknown.Error(
                $"unknown key {TomlText.Quote(unknown.Key)} {Location}. {NameSuggestions.Hint(unknown.Key, knownKeys)}")
            : this;

    /// <summary>Refuses a newer file. Call it before all else, since such a file may have any keys.</summary>
    public TomlTable InFormat(StoredFormat format) =>
        this[format.Key] is { } version && format.ProblemWith(version.WholeNumber(1, int.MaxValue)) is { } problem
            ? throw version.Error(problem)
            : this;

    public InputException Error(string problem) =>
        line is { } known ? InputException.At(sourceName, known, problem) : InputException.In(sourceName, problem);

    public TomlValue Add(TomlValue value) => _values.TryAdd(value.Key, value)
        ? value
        : throw value.Error($"{value.Key} was already given on line {_values[value.Key].Line}. Remove one of the two.");
}
