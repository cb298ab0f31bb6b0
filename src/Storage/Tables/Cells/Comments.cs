namespace PolActors.Storage.Tables.Cells;

internal static class Comments
{
    public const string Marks = "#%!/;*";

    /// <summary>The line up to its comment, if it has one. A spreadsheet's #N/A is no comment.</summary>
    public static ReadOnlySpan<char> Strip(ReadOnlySpan<char> line, char separator)
    {
        var start = line.TrimStart(' ');
        if (start is ['%' or '!' or '*', ..] or ['/', '/', ..] || (start is [';', ..] && separator != ';'))
        {
            return [];
        }

        var hash = line.IndexOf('#');
        var isComment = hash >= 0 && (hash == 0 || line[hash - 1] is ' ' or '\t')
            && line[..hash].Count('"') % 2 == 0 && !IsSpreadsheetError(line[hash..]);
        return isComment ? line[..hash] : line;
    }

    private static bool IsSpreadsheetError(ReadOnlySpan<char> text) => text.StartsWith("#N/A") || text.StartsWith("#NV")
        || text.StartsWith("#DIV/0!") || text.StartsWith("#VALUE!") || text.StartsWith("#NUM!");
}
