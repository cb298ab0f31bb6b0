using System.Text.RegularExpressions;
using PolActors.Mapping.Harmonics;
using PolActors.Storage.Fits;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;
using static System.FormattableString;

namespace PolActors.Storage.Spectra;

/// <summary>Angular power spectra as a text table, with a row for each multipole ℓ.</summary>
internal static class SpectraTable
{
    public const int MaxMultipole = 100_000;

    /// <summary>|TE| ≤ √(TT · EE), by Cauchy–Schwarz. The margin is for values printed to four digits.</summary>
    private const double MaxCorrelation = 1.001;

    /// <summary>Multipoles below the first row have no power.</summary>
    public static AngularSpectra Read(Table table)
    {
        var columns = new SpectraColumns(table);
        var first = FirstMultipole(table.Path, columns.Multipoles.Values);
        double[] Spectrum(string kind) => [.. new double[first], .. columns.Read(kind)];
        var spectra = new AngularSpectra(Spectrum("TT"), Spectrum("EE"), Spectrum("BB"), Spectrum("TE"));
        for (var ell = first; ell <= spectra.MaxDegree; ell++)
        {
            if (Problem(spectra, ell) is { } problem)
            {
                throw InputException.In(table.Path, $"at ℓ = {ell}, {problem}. Correct that row. If the columns "
                    + "are not in CAMB's order, start the file with their names, such as: # L TT TE EE BB");
            }
        }

        return spectra;
    }

    /// <summary>CSV, in digits that round-trip.</summary>
    public static void Write(TextWriter output, AngularSpectra spectra, bool isPolarized)
    {
        var kinds = isPolarized ? SpectraColumns.Kinds : ["TT"];
        output.Write($"ell,{string.Join(',', kinds.Select(SpectraColumns.OutputName))}\n");
        for (var ell = 0; ell <= spectra.MaxDegree; ell++)
        {
            var cells = Row(spectra, ell).Take(kinds.Length).Select(power => Invariant($"{power}"));
            output.Write(Invariant($"{ell},{string.Join(',', cells)}\n"));
        }
    }

    private static double[] Row(AngularSpectra spectra, int ell) =>
        [spectra.TT[ell], spectra.EE[ell], spectra.BB[ell], spectra.TE[ell]];

    private static int FirstMultipole(string path, double[] multipoles)
    {
        foreach (var (row, ell) in multipoles.Index())
        {
            if (!double.IsInteger(ell) || ell is < 0 or > MaxMultipole)
            {
                throw InputException.In(path, Invariant(
                    $"row {row + 1} has ℓ = {ell}. Give whole numbers from 0 to {MaxMultipole} in the first column."));
            }

            if (ell != multipoles[0] + row)
            {
                throw InputException.In(path, Invariant(
                    $"ℓ = {ell} follows ℓ = {multipoles[row - 1]}. Give a row for every ℓ, in rising order."));
            }
        }

        return (int)multipoles[0];
    }

    private static string? Problem(AngularSpectra spectra, int ell)
    {
        foreach (var (kind, power) in SpectraColumns.Kinds.Zip(Row(spectra, ell)))
        {
            if (!double.IsFinite(power) || (power < 0 && kind != "TE"))
            {
                return $"{kind} is {(double.IsFinite(power) ? "negative" : "missing or infinite")}";
            }
        }

        return Math.Abs(spectra.TE[ell]) > MaxCorrelation * Math.Sqrt(spectra.TT[ell] * spectra.EE[ell])
            ? "TE² is more than TT × EE, as on no sky"
            : null;
    }
}

/// <summary>Which column of a table is ℓ, and which are spectra: by their names, or else as CAMB orders them.</summary>
internal sealed partial class SpectraColumns
{
    public static readonly string[] Kinds = ["TT", "EE", "BB", "TE"];

    private const string NamingHint = "Start the file with a line of names, such as: # L TT EE BB TE";

    private readonly Table _table;
    private readonly Dictionary<string, TableColumn> _spectra = [];

    public SpectraColumns(Table table)
    {
        _table = table;
        var named = table.Columns.FirstOrDefault(column => MultipoleName().IsMatch(column.Name));
        Multipoles = named ?? table.Columns[0];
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

        if (!Kinds.Any(_spectra.ContainsKey) || _spectra.ContainsValue(Multipoles))
        {
            throw InputException.In(table.Path, $"it needs a column of ℓ, and one of TT, EE or BB. {NamingHint}");
        }
    }

    public TableColumn Multipoles { get; }

    /// <summary>What the <c>spectra</c> command calls a column. It holds C_ℓ in K².</summary>
    public static string OutputName(string kind) => $"cl_{kind.ToLowerInvariant()}_k2";

    /// <summary>
    /// C_ℓ in K² for each row, or zeros if the table lacks this spectrum. Any column but our own holds D_ℓ = ℓ(ℓ+1) C_ℓ
    /// / 2π, by default in µK², as CAMB writes it.
    /// </summary>
    public double[] Read(string kind)
    {
        if (!_spectra.TryGetValue(kind, out var column))
        {
            return new double[_table.RowCount];
        }

        if (column.Name.Equals(OutputName(kind), StringComparison.OrdinalIgnoreCase))
        {
            return column.Values;
        }

        if (ClName().IsMatch(HeaderRows.WithoutUnit(column.Name)))
        {
            throw InputException.In(_table.Path, $"the column {column.Name} may hold C_ℓ or D_ℓ. "
                + $"Name it {kind} for ℓ(ℓ+1)C_ℓ/2π in µK², or {OutputName(kind)} for C_ℓ in K².");
        }

        var kelvin = (SkyUnit.Parse(column.Unit?.TrimEnd('2', '²', '^', '*')) ?? SkyUnit.MicroK).Kelvin;
        return [.. column.Values.Zip(Multipoles.Values, (power, ell) =>
            ell == 0 ? 0 : power * kelvin * kelvin / AngularSpectra.BandPowerFactor((int)ell))];
    }

    /// <summary>Four and six columns are scalCls, five are totCls or lensedCls, and eight lenspotentialCls.</summary>
    private string[] CambOrder(bool hasNames) => _table.Columns.Count switch
    {
        _ when _table.Columns[^1].Index != _table.Columns.Count - 1 => throw InputException.In(
            _table.Path, $"a column is empty or holds text, so the others cannot be told apart. {NamingHint}"),
        2 when !ClName().IsMatch(_table.Columns[1].Name) => ["TT"],
        4 or 6 when !hasNames => ["TT", "EE", "TE"],
        5 or 8 when !hasNames => Kinds,
        var count => throw InputException.In(
            _table.Path, $"cannot tell which spectra its {count} columns hold. {NamingHint}"),
    };

    [GeneratedRegex(@"^\W*(\d+:)?(l|ell|ℓ|multipole)s?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MultipoleName();

    [GeneratedRegex(
        "(?:^|[^A-Z]|^[CD](?:_?(?:EL)?L)?)([TEB])x?([TEB])(?:$|[^A-Z])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SpectrumName();

    [GeneratedRegex("^C(_|L|ELL|ℓ|[TEB]{2})", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ClName();
}
