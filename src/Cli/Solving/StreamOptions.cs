using System.CommandLine;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Readout;

namespace PolActors.Cli.Solving;

/// <summary>The options that say how the streams are cleaned and weighed before they are mapped.</summary>
internal sealed class StreamOptions
{
    private readonly Option<bool> _independent = new("--independent-noise")
    {
        Description = "Weigh each channel by its own spectrum, as the paper does, and not by the cross spectra too.",
    };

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

    private readonly Option<double?> _highPassHz = new Option<double?>("--highpass-hz")
    {
        Description = "Filter the streams at this corner. The map loses the sky below it.",
        HelpName = "F",
    }.NotNegative();

    private readonly Option<double?> _kernelCutHz = new Option<double?>("--kernel-cut-hz")
    {
        Description = "Take the weight smoothly off all below this frequency. Large scales get noisier.",
        HelpName = "F",
    }.NotNegative();

    public Option[] All => [_independent, _noDeglitch, _subtractDipole, _calibrateDipole, _highPassHz, _kernelCutHz];

    public ChunkOptions Read(ParseResult parsed) => new()
    {
        UsesCrossSpectra = !parsed.GetValue(_independent),
        FindsGlitches = !parsed.GetValue(_noDeglitch),
        SubtractsDipole = parsed.GetValue(_subtractDipole) || parsed.GetValue(_calibrateDipole),
        HighPassHz = parsed.GetValue(_highPassHz) ?? 0,
        KernelCutHz = parsed.GetValue(_kernelCutHz) ?? 0,
    };

    public bool CalibratesOnDipole(ParseResult parsed, MapMethod method) =>
        parsed.GetValue(_calibrateDipole) && method == MapMethod.Pairs
            ? throw new InputException(
                "--calibrate-dipole weighs each bolometer by itself, which --method pairs does not. Calibrate with "
                + "--method general, and multiply each volts_per_k by the gain that it reports.")
            : parsed.GetValue(_calibrateDipole);
}
