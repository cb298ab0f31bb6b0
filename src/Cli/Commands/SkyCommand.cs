using PolActors.Cli.Harmonics;
using PolActors.Cli.Inputs;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Sky;
using PolActors.Storage.Fits;
using PolActors.Storage.Output;

namespace PolActors.Cli.Commands;

/// <summary><c>sky</c>: draws a sky from spectra, and writes it as a HEALPix map.</summary>
internal sealed class SkyCommand : Command
{
    private readonly RandomSkyOptions _sky = new("--");
    private readonly TableOptions _table;

    private readonly Argument<string> _spectra = new("SPECTRA")
    {
        Description = RandomSkyOptions.SpectraHelp,
        DefaultValueFactory = _ => RandomSkyOptions.BuiltIn,
    };

    private readonly Option<string> _out = new("--out")
    {
        Description = "A new file for the map.",
        HelpName = "MAP.fits",
        Required = true,
    };

    private readonly Option<PolarizationConvention?> _convention = NewOption<PolarizationConvention?>(
        "--convention", "The sign of U. Without it, cosmo, as healpy has it.").Choice();

    public SkyCommand()
        : base("sky", "Draw a polarized sky from angular spectra.")
    {
        Add(_spectra);
        Array.ForEach([_out, .. _sky.All, _convention], Add);
        _table = new TableOptions(this);
        SetAction((parsed, interrupt) => Task.FromResult(Run(parsed, interrupt)));
    }

    private int Run(ParseResult parsed, CancellationToken interrupt)
    {
        var path = parsed.GetRequiredValue(_out);
        if (Path.Exists(path) || Path.GetFileName(path) == "")
        {
            throw InputException.In(path, "this is no new file. Remove it, or give --out another name.");
        }

        var sky = _sky.Draw(parsed, parsed.GetRequiredValue(_spectra), _table.Hints(parsed), interrupt);
        var convention = parsed.GetValue(_convention) ?? PolarizationConvention.Cosmo;
        using var output = new OutputFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
        output.Add(Path.GetFileName(path), stream => SkyFile.Write(stream, sky, convention));
        output.Commit();
        parsed.InvocationConfiguration.Output.WriteLine($"{path}: I, Q and U at nside {sky.Nside}");
        return ExitStatus.Done;
    }
}
