using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>Keeps an instrument file's names unique, since a copied block would count a stream twice.</summary>
internal sealed class FieldNames
{
    private const int MaxLength = 200;

    private readonly Dictionary<string, int> _channelLines = [];
    private readonly Dictionary<string, int> _fieldLines = [];

    public static string Read(TomlValue value) =>
        value.Text() is { Length: <= MaxLength } name && !string.IsNullOrWhiteSpace(name) && !name.Any(char.IsControl)
            ? name
            : throw value.Error($"{value.Key} must be a name of 1 to {MaxLength} printable characters.");

    public string ClaimChannel(TomlValue value) => Claim(_channelLines, "channel", value);

    public string ClaimField(TomlValue value) => Claim(_fieldLines, "field", value);

    private static string Claim(Dictionary<string, int> lines, string kind, TomlValue value)
    {
        var name = Read(value);
        return lines.TryAdd(name, value.Line)
            ? name
            : throw value.Error(
                $"the {kind} {TomlText.Quote(name)} is already used on line {lines[name]}. Rename one.");
    }
}
