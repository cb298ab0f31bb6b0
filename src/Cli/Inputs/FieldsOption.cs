using System.CommandLine;

namespace PolActors.Cli.Inputs;

/// <summary><c>--fields A,B</c>.</summary>
internal sealed class FieldsOption : Option<string?>
{
    public FieldsOption(string description)
        : base("--fields") => (Description, HelpName) = (description, "A,B");

    /// <summary>Null if the option is not given.</summary>
    public string[]? Names(ParseResult parsed) =>
        parsed.GetValue(this)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}
