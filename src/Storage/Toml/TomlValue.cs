using System.Globalization;
using PolActors.Storage.Text;

namespace PolActors.Storage.Toml;

/// <summary>One value of a TOML file. It knows its key and line, so that a wrong type or range names them.</summary>
/// <param name="Content">A double, long, string, bool, <see cref="TomlTable"/>, list, or null for a date.</param>
internal sealed record TomlValue(string SourceName, int Line, string Key, object? Content)
{
    /// <summary>A finite number, written with or without a decimal point.</summary>
    public double Number(Bounds bounds) =>
        AsNumber() is { } number && double.IsFinite(number) && bounds.Contains(number)
            ? number
            : throw Expected(bounds.Description);

    public int WholeNumber(int min, int max) =>
        AsNumber() is { } number && double.IsInteger(number) && number >= min && number <= max
            ? (int)number
            : throw Expected(FormattableString.Invariant($"a whole number from {min} to {max}"));

    public bool Boolean() => Content as bool? ?? throw Expected("true or false");

    public string Text() => Content as string ?? throw Expected("text in quotes");

    public string OneOf(params string[] choices) =>
        choices.FirstOrDefault(choice => choice.Equals(Text(), StringComparison.OrdinalIgnoreCase))
        ?? throw Error($"{Key} cannot be {Describe()}. {NameSuggestions.Hint(Text(), choices)}");

    public IReadOnlyList<TomlValue> List() => Content as List<TomlValue> ?? throw Expected("a list in [ ]");

    /// <summary>A table that has no key but these.</summary>
    public TomlTable Table(params string[] knownKeys) =>
        (Content as TomlTable ?? throw Expected($"a table with the keys {string.Join(", ", knownKeys)}"))
        .AllowOnly(knownKeys);

    /// <summary>An array of tables, each with no key but these.</summary>
    public IReadOnlyList<TomlTable> Tables(params string[] knownKeys) => Content is List<TomlValue> items
        ? [.. items.Select(item => item.Table(knownKeys))]
        : throw Error($"{Key} must be a list of tables. Begin each with [[{Key}]], in double brackets.");

    public InputException Error(string problem) => InputException.At(SourceName, Line, problem);

    private InputException Expected(string what) => Error($"{Key} is {Describe()}, but must be {what}.");

    private double? AsNumber() => Content switch
    {
        double number => number,
        long integer => integer,
        _ => null,
    };

    private string Describe() => Content switch
    {
        string text => $"the text {TomlText.Quote(text.Length > 40 ? text[..40] + "..." : text)}",
        bool boolean => boolean ? "true" : "false",
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        TomlTable => "a table",
        List<TomlValue> => "a list",
        _ => "a date or a time",
    };
}

/// <summary>The finite numbers that a key may hold, and the words that tell a user so.</summary>
internal sealed record Bounds(Func<double, bool> Contains, string Description)
{
    public static Bounds Any { get; } = new(_ => true, "a finite number");

    public static Bounds Positive { get; } = new(value => value > 0, "a number above 0");

    public static Bounds NotNegative { get; } = new(value => value >= 0, "a number, 0 or more");

    public static Bounds NotZero { get; } = new(value => value != 0, "a number other than 0");

    public static Bounds Between(double min, double max) => new(
        value => value >= min && value <= max,
        FormattableString.Invariant($"a number from {min:G} to {max:G}"));
}
