namespace PolActors.Storage.Output;

internal static class CsvCell
{
    /// <summary>Quotes text as RFC 4180 asks, and puts ' before what a spreadsheet would run as a formula.</summary>
    public static string Of(string text)
    {
        var inert = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;
        return inert.AsSpan().ContainsAny(",;\"\r\n")
            ? $"\"{inert.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : inert;
    }
}
