using System.CommandLine;
using PolActors.Cli.Inputs;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Measurements;
using PolActors.Readout;
using PolActors.Readout.Fitting;
using PolActors.Readout.Polarimetry;
using PolActors.Reports.Fits;

namespace PolActors.Cli.Fitting;

/// <summary><c>fit polarization</c>: the angle and the leakage from a polarizer sweep.</summary>
internal sealed class FitPolarizationCommand : Command
{
    private readonly Argument<string> _path = new("TABLE")
    {
        Description = "Position, signal and optionally its error, one row a step.",
    };

    private readonly Option<double?> _degreesPerUnit = new Option<double?>("--degrees-per-unit")
    {
        Description = "The polarizer's turn for each unit of position, such as a motor's step. Without it, 1.",
        HelpName = "X",
    }.Finite();

    private readonly FitOutput _output;
    private readonly TableOptions _table;

    public FitPolarizationCommand()
        : base("polarization", "Fit the angle and the leakage to a sweep of a polarizer.")
    {
        Add(_path);
        Add(_degreesPerUnit);
        (_output, _table) = (new FitOutput(this), new TableOptions(this));
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        var table = _table.Read(parsed, parsed.GetRequiredValue(_path));
        var columns = table.Columns;
        if (columns.Count < 2)
        {
            throw InputException.In(table.Path, "a sweep needs two columns: position, then signal.");
        }

        if (columns.Count > 3)
        {
            TableOptions.Warn(parsed, ["only the first three columns are used, as position, signal and error."]);
        }

        var given = parsed.GetValue(_degreesPerUnit);
        var scale = given ?? (columns[0].Unit is "rad" or "radians" ? 180 / Math.PI : 1);
        var fit = PolarizerSweep.Fit(
            Array.ConvertAll(columns[0].Values, at => at * scale), columns[1].Values,
            columns.ElementAtOrDefault(2)?.Values);
        if (given is null && fit.Doubt is { Kind: not DoubtKind.Saturated } doubt)
        {
            var reason = $"{doubt.Reason} If the positions are not in degrees, add --degrees-per-unit.";
            fit = fit with { Doubt = doubt with { Reason = reason } };
        }

        var name = Path.GetFileName(table.Path);
        NamedFit named = new(name, fit.Doubt, FitFacts.Of(fit), () => PolarizationSection.Of(name, fit));
        return _output.Write(parsed, "Polarizer sweep", FitJson.Of(fit), [named]);
    }
}
