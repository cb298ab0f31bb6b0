namespace PolActors.Storage.Output;

internal static class CsvCell
{
    /// <summary>Quotes text as RFC 4180 asks, and puts ' before what a spreadsheet would run as a formula.</summary>
    public static string Of(string text)
    {
        var escaped = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;
        return escaped.AsSpan().ContainsAny(",;\"\r\n")
            ? $"\"{escaped.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : escaped;
    }
}
