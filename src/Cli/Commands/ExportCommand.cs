using System.CommandLine;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Dirfiles;
using PolActors.Protocols.Runs;

namespace PolActors.Cli.Commands;

/// <summary><c>export</c>: prints a run as CSV.</summary>
internal sealed class ExportCommand : Command
{
    private readonly Argument<string> _input = new("INPUT") { Description = "A run, or any other dirfile." };

    private readonly Option<string?> _fields = new("--fields")
    {
        Description = "The fields to print, with commas between. Without it, all.",
        HelpName = "A,B",
    };

    private readonly Option<double?> _rate = new Option<double?>("--rate")
    {
        Description = "Rows a second, where no instrument.toml gives the sample rate.",
        HelpName = "HZ",
    }.Positive();

    public ExportCommand()
        : base("export", "Print a run as CSV, in digits that round-trip.")
    {
        Add(_input);
        Add(_fields);
        Add(_rate);
        SetAction((parsed, interrupt) => Task.FromResult(Run(parsed, interrupt)));
    }

    private int Run(ParseResult parsed, CancellationToken interrupt)
    {
        using var dirfile = Dirfile.Open(parsed.GetRequiredValue(_input));
        var fields = parsed.GetValue(_fields)
            ?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var export = new CsvExport(dirfile, fields, parsed.GetValue(_rate));
        foreach (var (name, reason) in dirfile.Unreadable.Where(_ => fields is null))
        {
            parsed.InvocationConfiguration.Error.WriteLine(
                TerminalText.Printable($"warning: {reason}, so the field {name} is left out."));
        }

        using var output = Console.OpenStandardOutput();
        export.WriteTo(output, interrupt);
        return ExitStatus.Done;
    }
}
