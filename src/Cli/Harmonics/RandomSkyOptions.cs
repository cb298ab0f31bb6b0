using PolActors.Cli.Inputs;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Harmonics;
using PolActors.Mapping.Sky;
using PolActors.Storage.Spectra;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Cli.Harmonics;

/// <summary>The options that draw a sky from spectra.</summary>
/// <param name="prefix">What each option's name starts with.</param>
internal sealed class RandomSkyOptions(string prefix)
{
    public const string BuiltIn = "cmb";
    public const string SpectraHelp =
        $"A table of spectra in CAMB's layout, or {BuiltIn} for built-in ones like the CMB's.";

    /// <summary>(1 nK)², by convention. A table in K², or in (ΔT/T)², peaks far below this if read as µK².</summary>
    private const double MinTypicalPeakK2 = 1e-18;

    private readonly Option<int> _nside = new Option<int>($"{prefix}nside")
    {
        Description = "The resolution of the sky that is drawn. It holds degrees up to 3 nside − 1.",
        HelpName = "N",
        DefaultValueFactory = _ => 256,
    }.Nside();

    private readonly Option<double> _fwhmArcmin = new Option<double>($"{prefix}fwhm-arcmin")
    {
        Description = "Smooth the sky that is drawn with a Gaussian beam this wide.",
        HelpName = "X",
    }.InRange(0, 180 * 60);

    private readonly Option<long> _seed = new($"{prefix}seed")
    {
        Description = "Picks the sky that is drawn.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    public Option[] All => [_nside, _fwhmArcmin, _seed];

    public SkyMap Draw(
        ParseResult parsed, string source, TableHints? hints = null, CancellationToken interrupt = default)
    {
        var nside = parsed.GetValue(_nside);
        if (Healpix.MemoryProblem(nside, GaussianSky.BytesPerPixel) is { } problem)
        {
            throw new InputException($"{problem} Lower {_nside.Name}.");
        }

        var spectra = source == BuiltIn && !File.Exists(source)
            ? ModelSpectra.Cmb(HarmonicTransform.DefaultMaxDegree(nside))
            : Read(parsed, Table.Read(source, hints));
        return GaussianSky.Map(
            spectra.Smoothed(parsed.GetValue(_fwhmArcmin)), nside, parsed.GetValue(_seed), interrupt);
    }

    private static AngularSpectra Read(ParseResult parsed, Table table)
    {
        TableOptions.Warn(parsed, table.Warnings);
        var spectra = SpectraTable.Read(table);
        var peakK2 = Enumerable.Range(0, spectra.MaxDegree + 1).Max(degree =>
            AngularSpectra.BandPowerFactor(degree) * (spectra.TT[degree] + spectra.EE[degree] + spectra.BB[degree]));
        if (peakK2 < MinTypicalPeakK2)
        {
            TableOptions.Warn(
                parsed, [$"{table.Path}: this sky is fainter than 1 nK. Check that it holds ℓ(ℓ+1)C_ℓ/2π in µK²."]);
        }

        return spectra;
    }
}
