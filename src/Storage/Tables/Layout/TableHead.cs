using PolActors.Readout;
using PolActors.Storage.Text;

namespace PolActors.Storage.Tables.Layout;

/// <summary>The first lines of a table that are not blank, from which its layout is worked out.</summary>
internal sealed class TableHead
{
    public const int MaxLines = 2000;
    private const int MaxCharacters = 1 << 20;

    public TableHead(string path, TextLines text, TableHints hints)
    {
        (Path, Hints, IsEncodingGuessed) = (path, hints, text.IsEncodingGuessed);
        var characters = 0;
        while (Lines.Count < MaxLines && characters < MaxCharacters && text.TryRead(out var line))
        {
            if (text.Number > hints.SkippedLines && !line.IsWhiteSpace())
            {
                Lines.Add((text.Number, line.ToString()));
                characters += line.Length;
                EndsUnfinished = text.IsUnfinished;
            }
        }

        if (Lines.Take(3).Any(line => line.Text.Contains('\0', StringComparison.Ordinal)))
        {
            throw InputException.In(path, "this is not a text file. Check the path, or save it as CSV.");
        }
    }

    public string Path { get; }

    public TableHints Hints { get; }

    public bool IsEncodingGuessed { get; }

    public bool EndsUnfinished { get; }

    public List<(long Number, string Text)> Lines { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Warn(long line, string warning) => Warnings.Add($"{Path}:{line}: {warning}");

    public List<HeadRow> Split(char separator) =>
        Lines.ConvertAll(line => new HeadRow(line.Number, line.Text, separator));

    public InputException NoNumbers() => InputException.In(
        Path,
        Lines.Count < MaxLines
            ? "it has no rows of numbers. Check the path, or give --separator."
            : $"its first {MaxLines} lines have no rows of numbers. Pass over its header with --skip-lines N.");
}
