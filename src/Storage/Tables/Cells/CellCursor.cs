namespace PolActors.Storage.Tables.Cells;

/// <summary>Steps through the cells of a line, each without its padding and quotation marks.</summary>
/// <param name="separator">A space stands for any run of spaces and tabs.</param>
internal ref struct CellCursor(ReadOnlySpan<char> line, char separator)
{
    private ReadOnlySpan<char> _rest = line;
    private bool _isDone;

    public ReadOnlySpan<char> Current { get; private set; }

    public static string[] Split(string line, char separator)
    {
        var cells = new List<string>();
        for (var cursor = new CellCursor(line, separator); cursor.MoveNext();)
        {
            cells.Add(cursor.Current.ToString().Replace("\"\"", "\"", StringComparison.Ordinal));
        }

        return [.. cells];
    }

    public bool MoveNext()
    {
        while (_rest is [' ' or '\t', ..] && (_rest[0] != separator || separator == ' '))
        {
            _rest = _rest[1..];
        }

        if (_isDone || (separator == ' ' && _rest.IsEmpty))
        {
            return false;
        }

        var quoted = _rest is ['"', ..] ? QuotedLength(_rest) : 0;
        var end = separator == ' ' ? _rest[quoted..].IndexOfAny(' ', '\t') : _rest[quoted..].IndexOf(separator);
        _isDone = end < 0;
        var cell = _isDone ? _rest : _rest[..(quoted + end)];
        _rest = _isDone ? [] : _rest[(cell.Length + 1)..];
        cell = cell is [.., ' ' or '\t'] ? cell.TrimEnd(" \t") : cell;
        Current = quoted > 0 && cell.Length == quoted ? cell[1..^1].Trim(" \t") : cell;
        return true;
    }

    // Zero if the quotation never closes.
    private static int QuotedLength(ReadOnlySpan<char> text)
    {
        for (var at = 1; at < text.Length; at++)
        {
            if (text[at] == '"' && (++at == text.Length || text[at] != '"'))
            {
                return at;
            }
        }

        return 0;
    }
}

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
