using System.Text.RegularExpressions;
using PolActors.Mapping.Sky;

namespace PolActors.Storage.Fits;

/// <summary>The columns, resolution, ordering and frame of a HEALPix table, from its header.</summary>
internal sealed partial class SkyLayout
{
    private readonly FitsTable _table;

    /// <param name="isWeights">The file is a mask or a hit map, of which one column is read.</param>
    public SkyLayout(FitsTable table, bool isWeights)
    {
        if (StoredFormat.MapFits.ProblemWith(table.Header.Number(StoredFormat.MapFits.Key)) is { } problem)
        {
            throw new InvalidDataException(problem);
        }

        _table = table;
        var columns = table.Columns.FindAll(column => column.IsReal && column.Repeat > 0);
        var indexed = table.Keyword("INDXSCHM") == "EXPLICIT" || table.Keyword("OBJECT") == "PARTIAL"
            || columns.FirstOrDefault()?.Name.ToUpperInvariant() == "PIXEL";
        PixelColumn = indexed ? columns.FirstOrDefault() : null;
        FitsColumn[] values = [.. columns.Skip(indexed ? 1 : 0)];
        Stokes = isWeights && values.Length > 0
            ? [values.FirstOrDefault(column => WeightName().IsMatch(column.Name), values[0])]
            : ChooseStokes(values);
        ValueCount = Stokes[0].Repeat * table.RowCount;
        if (Stokes.Append(PixelColumn ?? Stokes[0]).Any(column => column.Repeat != Stokes[0].Repeat))
        {
            throw new InvalidDataException("its columns differ in length. Save it again with healpy.write_map.");
        }

        Nside = FindNside();
    }

    public int Nside { get; }

    /// <summary>The pixel numbers of a partial sky; null for a whole one.</summary>
    public FitsColumn? PixelColumn { get; }

    /// <summary>I alone, or I, Q and U.</summary>
    public FitsColumn[] Stokes { get; }

    public long ValueCount { get; }

    public bool IsNested => _table.Keyword("ORDERING") switch
    {
        "RING" => false,
        "NESTED" or "NEST" => true,
        var other => throw Unknown("ORDERING", other, "RING or NESTED"),
    };

    public PolarizationConvention Convention => _table.Keyword("POLCCONV", "POLCONV") switch
    {
        null or "COSMO" or "HEALPIX" or "UNKNOWN" => PolarizationConvention.Cosmo,
        "IAU" => PolarizationConvention.Iau,
        var other => throw Unknown("POLCCONV", other, "COSMO or IAU"),
    };

    public bool StatesFrame => _table.Keyword("COORDSYS", "SKYCOORD") is not (null or "UNKNOWN");

    /// <summary>Null for an equatorial map.</summary>
    public SkyFrame? Frame => _table.Keyword("COORDSYS", "SKYCOORD") switch
    {
        null or "UNKNOWN" or "C" or "Q" or "CELESTIAL" or "EQUATORIAL" or "EQU" or "ICRS" or "FK5" or "J2000" => null,
        "G" or "GAL" or "GALACTIC" => SkyFrame.Galactic,
        "E" or "ECL" or "ECLIPTIC" => SkyFrame.Ecliptic,
        var other => throw Unknown("COORDSYS", other, "C, G or E"),
    };

    /// <summary>The factors that convert <see cref="Stokes"/> to kelvin and the IAU convention.</summary>
    public double[] KelvinPerUnit(SkyUnit? given) =>
        [.. Stokes.Select((column, at) => UnitOf(column, given).Kelvin * (at == 2 ? Convention.SignOfU() : 1))];

    /// <summary>The unit that the header names for a column, or else the one given. The two may not disagree.</summary>
    private SkyUnit UnitOf(FitsColumn column, SkyUnit? given)
    {
        var text = column.Unit ?? Stokes[0].Unit ?? _table.Header.Text("BUNIT");
        var named = SkyUnit.Parse(text);
        if (named is not null && given is not null && named != given)
        {
            throw new InvalidDataException(
                $"the header says {text}, but --sky-unit says {given.Symbol}. "
                + "Leave the option out, or mend the header.");
        }

        return named ?? given ?? throw new InvalidDataException(
            (text is null ? "the header names no unit" : $"the header's unit, '{text}', is no temperature")
            + ". Say which it is with --sky-unit K, mK or uK.");
    }

    /// <summary>By name if possible, or else the first three, unless those are hits or errors.</summary>
    private static FitsColumn[] ChooseStokes(FitsColumn[] columns)
    {
        var signals = Array.FindAll(columns, column => !NotSignal().IsMatch(column.Name));
        var (q, u) = (Named("Q"), Named("U"));
        var intensity = Named("I") ?? signals.FirstOrDefault(column => column != q && column != u);
        return (intensity, q, u) switch
        {
            (not null, not null, not null) => [intensity, q, u],
            (not null, null, null) => signals.Length >= 3 && signals[2] == columns[2] ? signals[..3] : [intensity],
            _ => throw new InvalidDataException(
                $"its columns ({string.Join(", ", columns.Select(column => column.Name))}) are neither I alone "
                + "nor I, Q and U. Save it with those."),
        };

        FitsColumn? Named(string letter) => Array.Find(
            signals, column => StokesName().Match(column.Name.ToUpperInvariant()).Groups["letter"].Value == letter);
    }

    private int FindNside()
    {
        var nside = PixelColumn is null && _table.Header.Text("NSIDE") is null
            ? (long)Math.Sqrt(ValueCount / 12)
            : _table.Header.Count("NSIDE");
        if (Healpix.NsideProblem(nside) is { } problem)
        {
            throw new InvalidDataException($"this is no HEALPix map that can be used: {problem}");
        }

        var pixels = Healpix.PixelCount((int)nside);
        return (PixelColumn is null ? ValueCount == pixels : ValueCount <= pixels)
            ? (int)nside
            : throw new InvalidDataException(
                $"it holds {ValueCount} pixels, but nside {nside} has {pixels}. Save it again with healpy.write_map.");
    }

    private static InvalidDataException Unknown(string keyword, string? value, string choices) =>
        new($"{keyword} is {(value is null ? "missing" : $"'{value}'")}. Set it to {choices} in the header.");

    [GeneratedRegex("(^|[^A-Z]|STOKES)(?<letter>[IQU])($|[^A-Z]|STOKES|POL|MAP)")]
    private static partial Regex StokesName();

    [GeneratedRegex(
        "HIT|N_?OBS|COV|VAR|ERR|SIGMA|RMS|WEIGHT|MASK|CONF", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex NotSignal();

    [GeneratedRegex("HIT|N_?OBS|WEIGHT|MASK", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WeightName();
}
