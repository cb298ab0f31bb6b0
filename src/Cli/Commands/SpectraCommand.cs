using PolActors.Cli.Terminal;
using PolActors.Mapping.Harmonics;
using PolActors.Storage.Fits;
using PolActors.Storage.Spectra;
using static System.FormattableString;

namespace PolActors.Cli.Commands;

/// <summary><c>spectra</c>: prints the pseudo-spectra of a HEALPix map.</summary>
internal sealed class SpectraCommand : Command
{
    private readonly Argument<string> _map = new("MAP.fits") { Description = "Its unseen pixels are the cut." };

    private readonly Option<string?> _weights = new("--weights", "--mask")
    {
        Description = "A mask or a map of hits to multiply by. If it goes past 1, it is divided by its peak.",
        HelpName = "FILE.fits",
    };

    private readonly Option<SkyUnit?> _unit =
        NewOption<SkyUnit?>("--sky-unit", "The map's unit, where its header names none.")
            .OneOf([.. SkyUnit.All.Select(unit => (unit.Symbol, (SkyUnit?)unit))]);

    private readonly Option<int?> _maxDegree = NewOption<int?>(
        "--lmax", "L", "The last degree. Without it, 3 nside − 1, the most that the map holds.").NotNegative();

    private readonly Option<int> _iterations = new Option<int>("--iterations")
    {
        Description = "Refinements of the sum over pixels, as healpy's iter. 0 is at least 7 times faster than 3.",
        HelpName = "N",
        DefaultValueFactory = _ => 3,
    }.InRange(0, 100);

    private readonly Option<bool> _subtractMean =
        NewOption<bool>("--subtract-mean", "Take the weighted mean out of I first.");

    public SpectraCommand()
        : base("spectra", "Print the TT, EE, BB and TE pseudo-spectra of a map as CSV.")
    {
        Add(_map);
        Array.ForEach<Option>([_weights, _unit, _maxDegree, _iterations, _subtractMean], Add);
        SetAction((parsed, interrupt) => Task.FromResult(Run(parsed, interrupt)));
    }

    private int Run(ParseResult parsed, CancellationToken interrupt)
    {
        var path = parsed.GetRequiredValue(_map);
        var sky = CutSkyFile.Read(path, parsed.GetValue(_unit), parsed.GetValue(_weights));
        var degreeLimit = HarmonicTransform.DefaultMaxDegree(sky.Nside);
        var maxDegree = parsed.GetValue(_maxDegree) ?? degreeLimit;
        if (maxDegree > degreeLimit)
        {
            throw InputException.In(path, $"nside {sky.Nside} holds degrees up to {degreeLimit}. Lower --lmax.");
        }

        if (parsed.GetValue(_subtractMean))
        {
            sky.SubtractMean();
        }

        var transform = new HarmonicTransform(Interrupt: interrupt);
        var spectra = sky.PseudoSpectra(transform, maxDegree, parsed.GetValue(_iterations));
        SpectraTable.Write(parsed.InvocationConfiguration.Output, spectra, sky.IsPolarized);
        var fractions = sky.SkyFractions.Zip(["I", "Q and U"], (fSky, name) => Invariant($"{fSky:G6} in {name}"));
        parsed.InvocationConfiguration.Error.WriteLine(
            $"The sky fraction is {string.Join(", and ", fractions)}. The spectra are not divided by it.");
        return ExitStatus.Done;
    }
}
