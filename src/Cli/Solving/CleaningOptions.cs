using System.CommandLine;
using PolActors.Mapping.Results;
using PolActors.Readout;

namespace PolActors.Cli.Solving;

/// <summary>The options that say what is taken out of the data before they are mapped.</summary>
internal sealed class CleaningOptions
{
    private readonly Option<bool> _noDeglitch = new("--no-deglitch")
    {
        Description = "Trust the flags, and do not search for cosmic rays and lamp pulses.",
    };

    private readonly Option<bool> _subtractDipole =
        new("--subtract-dipole") { Description = "Keep the CMB dipole out of the map." };

    private readonly Option<bool> _calibrateDipole = new("--calibrate-dipole")
    {
        Description = "Fit each channel's gain on the CMB dipole, apply it, and subtract the dipole.",
    };

    public Option[] All => [_noDeglitch, _subtractDipole, _calibrateDipole];

    public MapJob Apply(ParseResult parsed, MapJob job) =>
        parsed.GetValue(_calibrateDipole) && job.Method == MapMethod.Pairs
            ? throw new InputException(
                "--calibrate-dipole weighs each bolometer by itself, which --method pairs does not. Calibrate with "
                + "--method general, and multiply each volts_per_k by the gain that it reports.")
            : job with
            {
                FindsGlitches = !parsed.GetValue(_noDeglitch),
                SubtractsDipole = parsed.GetValue(_subtractDipole),
                Options = job.Options with { CalibratesOnDipole = parsed.GetValue(_calibrateDipole) },
            };
}
