using PolActors.Cli.Terminal;
using PolActors.Readout.Instruments;
using PolActors.Storage.Inputs;
using PolActors.Storage.Tables;

namespace PolActors.Cli.Inputs;

/// <summary>
/// The argument INPUT, with <c>--fields</c>, <c>--rate</c> and the options that settle how it is read.
/// </summary>
internal sealed class InputOptions
{
    private readonly Argument<string> _input = new("INPUT")
    {
        Description = "A run or any other dirfile, or a text table: CSV, an oscilloscope's file, LabVIEW's .lvm.",
    };

    private readonly FieldsOption _fields = new("The fields to use, with commas between. Without it, all.");

    private readonly Option<double?> _rate = NewOption<double?>(
        "--rate", "HZ", "Samples a second of the fastest field, in place of what the input says.").Positive();

    private readonly Option<string?> _timeColumn =
        NewOption<string?>("--time-column", "NAME", "A table's column of times: its name, its number from 1, or none.");

    private readonly Option<double?> _timeUnit = new Option<double?>("--time-unit")
    {
        Description = "The unit of that column, if the table does not give it.",
    }.OneOf(("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("s", 1), ("min", 60), ("h", 3600), ("d", 86400));

    private readonly TableOptions _table;

    public InputOptions(Command command)
    {
        command.Add(_input);
        command.Add(_fields);
        command.Add(_rate);
        command.Add(_timeColumn);
        command.Add(_timeUnit);
        _table = new TableOptions(command);
    }

    /// <summary>For an input that is a table of something other than samples in time.</summary>
    public Table ReadTable(ParseResult parsed) => _table.Read(parsed, parsed.GetRequiredValue(_input));

    public string[]? Fields(ParseResult parsed) => _fields.Names(parsed);

    /// <summary>Opens the input, and prints its warnings.</summary>
    /// <param name="instrument">Null for the run's own.</param>
    public Input Open(ParseResult parsed, Instrument? instrument = null)
    {
        var hints = _table.Hints(parsed) with
        {
            TimeColumn = parsed.GetValue(_timeColumn),
            SecondsPerTimeUnit = parsed.GetValue(_timeUnit),
        };
        var input = Input.Open(
            parsed.GetRequiredValue(_input), parsed.GetValue(_rate), Fields(parsed), hints, instrument);
        TableOptions.Warn(parsed, input.Warnings);
        return input;
    }
}

/// <summary><c>--fields A,B</c>.</summary>
internal sealed class FieldsOption : Option<string?>
{
    public FieldsOption(string description)
        : base("--fields") => (Description, HelpName) = (description, "A,B");

    /// <summary>Null if the option is not given.</summary>
    public string[]? Names(ParseResult parsed) =>
        parsed.GetValue(this)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}
