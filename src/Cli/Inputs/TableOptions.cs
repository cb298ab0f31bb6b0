using PolActors.Cli.Terminal;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Cli.Inputs;

/// <summary>The options that settle how a text table is read.</summary>
internal sealed class TableOptions
{
    private readonly Option<char?> _separator = new Option<char?>("--separator")
    {
        Description = "What stands between a table's cells, if the file leaves doubt.",
    }.OneOf(("comma", ','), ("semicolon", ';'), ("tab", '\t'), ("space", ' '), ("bar", '|'));

    private readonly Option<char?> _decimal = new Option<char?>("--decimal")
    {
        Description = "A table's decimal mark, if the file leaves doubt. The other mark may then group thousands.",
    }.OneOf(("point", '.'), ("comma", ','));

    private readonly Option<int> _skip =
        NewOption<int>("--skip-lines", "N", "Lines to pass over at the top of a table.").NotNegative();

    public TableOptions(Command command)
    {
        command.Add(_separator);
        command.Add(_decimal);
        command.Add(_skip);
    }

    public TableHints Hints(ParseResult parsed) => new()
    {
        Separator = parsed.GetValue(_separator),
        DecimalMark = parsed.GetValue(_decimal),
        SkippedLines = parsed.GetValue(_skip),
    };

    /// <summary>Reads the table, and prints its warnings.</summary>
    public Table Read(ParseResult parsed, string path)
    {
        var table = Table.Read(path, Hints(parsed));
        Warn(parsed, table.Warnings);
        return table;
    }

    public static void Warn(ParseResult parsed, IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            parsed.InvocationConfiguration.Error.WriteLine(TerminalText.Printable($"warning: {warning}"));
        }
    }
}
