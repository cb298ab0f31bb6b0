using System.Text.RegularExpressions;
using PolActors.Mapping.Harmonics;
using PolActors.Readout;
using PolActors.Storage.Fits;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Storage.Spectra;

/// <summary>Which column of a table is ℓ, and which are spectra: by their names, or else as CAMB orders them.</summary>
internal sealed partial class SpectraColumns
{
    public static readonly string[] Kinds = ["TT", "EE", "BB", "TE"];

    private const string NamingCure = "Start the file with a line of names, such as: # L TT EE BB TE";

    private readonly Table _table;
    private readonly Dictionary<string, TableColumn> _spectra = [];

    public SpectraColumns(Table table)
    {
        _table = table;
        var named = table.Columns.FirstOrDefault(column => DegreeName().IsMatch(column.Name));
        Degrees = named ?? table.Columns[0];
        foreach (var column in table.Columns)
        {
            if (SpectrumName().Match(column.Name) is { Success: true, Groups: [_, var first, var second] })
            {
                _spectra.TryAdd($"{first}{second}".ToUpperInvariant().Replace("ET", "TE"), column);
            }
        }

        if (_spectra.Count == 0)
        {
            _spectra = CambOrder(hasNames: named is not null).Zip(table.Columns.Skip(1)).ToDictionary();
        }

        if (!Kinds.Any(_spectra.ContainsKey) || _spectra.ContainsValue(Degrees))
        {
            throw InputException.In(table.Path, $"it needs a column of ℓ, and one of TT, EE or BB. {NamingCure}");
        }
    }

    public TableColumn Degrees { get; }

    /// <summary>What the <c>spectra</c> command calls a column. It holds C_ℓ in K².</summary>
    public static string OwnName(string kind) => $"cl_{kind.ToLowerInvariant()}_k2";

    /// <summary>C_ℓ in K² for each row, or zeros if the table lacks this spectrum.</summary>
    public double[] Read(string kind)
    {
        if (!_spectra.TryGetValue(kind, out var column))
        {
            return new double[_table.RowCount];
        }

        if (column.Name.Equals(OwnName(kind), StringComparison.OrdinalIgnoreCase))
        {
            return column.Values;
        }

        if (RawName().IsMatch(HeaderRows.WithoutUnit(column.Name)))
        {
            throw InputException.In(_table.Path, $"the column {column.Name} may hold C_ℓ or D_ℓ. "
                + $"Name it {kind} for ℓ(ℓ+1)C_ℓ/2π in µK², or {OwnName(kind)} for C_ℓ in K².");
        }

        var kelvin = (SkyUnit.Parse(column.Unit?.TrimEnd('2', '²', '^', '*')) ?? SkyUnit.MicroK).Kelvin;
        return [.. column.Values.Zip(Degrees.Values, (power, degree) =>
            degree == 0 ? 0 : power * kelvin * kelvin / AngularSpectra.BandPowerFactor((int)degree))];
    }

    /// <summary>Four and six columns are scalCls, five are totCls or lensedCls, and eight lenspotentialCls.</summary>
    private string[] CambOrder(bool hasNames) => _table.Columns.Count switch
    {
        _ when _table.Columns[^1].Index != _table.Columns.Count - 1 => throw InputException.In(
            _table.Path, $"a column is empty or holds text, so the others cannot be told apart. {NamingCure}"),
        2 when !RawName().IsMatch(_table.Columns[1].Name) => ["TT"],
        4 or 6 when !hasNames => ["TT", "EE", "TE"],
        5 or 8 when !hasNames => Kinds,
        var count => throw InputException.In(
            _table.Path, $"cannot tell which spectra its {count} columns hold. {NamingCure}"),
    };

    [GeneratedRegex(@"^\W*(\d+:)?(l|ell|ℓ|multipole)s?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DegreeName();

    [GeneratedRegex(
        "(?:^|[^A-Z]|^[CD](?:_?(?:EL)?L)?)([TEB])x?([TEB])(?:$|[^A-Z])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SpectrumName();

    [GeneratedRegex("^C(_|L|ELL|ℓ|[TEB]{2})", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex RawName();
}
