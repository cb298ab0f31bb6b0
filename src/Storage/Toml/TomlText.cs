using System.Globalization;
using System.Text;

namespace PolActors.Storage.Toml;

/// <summary>Writes TOML line by line, laid out as a person would. A key whose value is null is left out.</summary>
internal sealed class TomlText
{
    private readonly StringBuilder _text = new();

    public static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    /// <param name="header">With its brackets: <c>[pointing]</c> or <c>[[channel]]</c>.</param>
    public TomlText Section(string header)
    {
        _text.Append('\n').Append(header).Append('\n');
        return this;
    }

    /// <param name="value">Text, a number, or an array: of doubles, or of (key, value) for an inline table.</param>
    public TomlText Add(string key, object? value)
    {
        if (value is not null)
        {
            _text.Append(Format((key, value))).Append('\n');
        }

        return this;
    }

    public override string ToString() => _text.ToString();

    private static string Format(object value) => value switch
    {
        string text => Quote(text),
        bool boolean => boolean ? "true" : "false",
        string[] texts => $"[{string.Join(", ", texts.Select(Quote))}]",
        int integer => integer.ToString(CultureInfo.InvariantCulture),
        double number => Format(number),
        List<object> list => $"[{string.Join(", ", list.Select(Format))}]",
        double[] list => $"[{string.Join(", ", list.Select(Format))}]",
        (string key, object inner) => $"{key} = {Format(inner)}",
        (string, object)[] table => $"{{ {string.Join(", ", table.Select(pair => Format(pair)))} }}",
        _ => throw new ArgumentException($"TOML has no form for a {value.GetType()}.", nameof(value)),
    };

    private static string Format(double number)
    {
        var digits = number.ToString(CultureInfo.InvariantCulture).Replace('E', 'e');
        return digits.AsSpan().ContainsAny('.', 'e') ? digits : digits + ".0";
    }

    private static string Escape(char character) => character switch
    {
        '"' or '\\' => $"\\{character}",
        _ when char.IsControl(character) => $"\\u{(int)character:X4}",
        _ => character.ToString(),
    };
}
