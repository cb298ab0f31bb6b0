using PolActors.Cli.Inputs;
using PolActors.Cli.Terminal;
using PolActors.Readout.Fitting;
using PolActors.Readout.Polarimetry;
using PolActors.Reports.Fitting;
using PolActors.Storage.Measurements;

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

    private readonly FieldsOption _fields =
        new("The columns of position, signal and perhaps its error. Without it, their names or their order tell.");

    private readonly FitOutput _output;
    private readonly TableOptions _table;

    public FitPolarizationCommand()
        : base("polarization", "Fit the angle and the leakage to a sweep of a polarizer.")
    {
        Add(_path);
        Add(_degreesPerUnit);
        Add(_fields);
        (_output, _table) = (new FitOutput(this), new TableOptions(this));
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        var table = _table.Read(parsed, parsed.GetRequiredValue(_path));
        var given = parsed.GetValue(_degreesPerUnit);
        var sweep = SweepColumns.Of(table, _fields.Names(parsed), given);
        TableOptions.Warn(parsed, sweep.Warnings);
        var fit = PolarizerSweep.Fit(sweep.AnglesDeg, sweep.Signals, sweep.Errors);
        if (given is null && fit.Warning is { Kind: not FitWarningKind.Saturated } warning)
        {
            warning = warning.WithAdvice("If the positions are not in degrees, add --degrees-per-unit.");
            fit = fit with { Warning = warning };
        }

        var name = Path.GetFileName(table.Path);
        NamedFit named = new(name, fit.Warning, FitSummary.Of(fit), () => PolarizationSection.Of(name, fit));
        return _output.Write(parsed, "Polarizer sweep", FitJson.Of(fit), [named]);
    }
}
