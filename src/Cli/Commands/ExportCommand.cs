using PolActors.Cli.Inputs;
using PolActors.Cli.Terminal;
using PolActors.Storage.Inputs;

namespace PolActors.Cli.Commands;

/// <summary><c>export</c>: prints a run or a table as CSV.</summary>
internal sealed class ExportCommand : Command
{
    private readonly InputOptions _input;

    public ExportCommand()
        : base("export", "Print a run or a table as plain CSV, in digits that round-trip.")
    {
        _input = new InputOptions(this);
        SetAction((parsed, interrupt) => Task.FromResult(Run(parsed, interrupt)));
    }

    private int Run(ParseResult parsed, CancellationToken interrupt)
    {
        using var input = _input.Open(parsed);
        using var output = Console.OpenStandardOutput();
        new CsvExport(input).WriteTo(output, interrupt);
        return ExitStatus.Done;
    }
}
