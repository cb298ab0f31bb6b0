using PolActors.Mapping.Harmonics;
using PolActors.Readout;
using PolActors.Storage.Tables;
using static System.FormattableString;

namespace PolActors.Storage.Spectra;

/// <summary>Angular spectra as a text table, with a row for each degree.</summary>
internal static class SpectraTable
{
    public const int MaxDegree = 100_000;

    /// <summary>Rounding in print can take a full correlation this far past 1.</summary>
    private const double MaxCorrelation = 1.001;

    /// <summary>Degrees below the first row have no power.</summary>
    public static AngularSpectra Read(Table table)
    {
        var columns = new SpectraColumns(table);
        var first = FirstDegree(table.Path, columns.Degrees.Values);
        double[] Spectrum(string kind) => [.. new double[first], .. columns.Read(kind)];
        var spectra = new AngularSpectra(Spectrum("TT"), Spectrum("EE"), Spectrum("BB"), Spectrum("TE"));
        for (var degree = first; degree <= spectra.MaxDegree; degree++)
        {
            if (Problem(spectra, degree) is { } problem)
            {
                throw InputException.In(table.Path, $"at ℓ = {degree}, {problem}. Correct that row. If the columns "
                    + "are not in CAMB's order, start the file with their names, such as: # L TT TE EE BB");
            }
        }

        return spectra;
    }

    /// <summary>CSV, in digits that round-trip.</summary>
    public static void Write(TextWriter output, AngularSpectra spectra, bool isPolarized)
    {
        var kinds = isPolarized ? SpectraColumns.Kinds : ["TT"];
        output.Write($"ell,{string.Join(',', kinds.Select(SpectraColumns.OwnName))}\n");
        for (var degree = 0; degree <= spectra.MaxDegree; degree++)
        {
            var cells = Row(spectra, degree).Take(kinds.Length).Select(power => Invariant($"{power}"));
            output.Write(Invariant($"{degree},{string.Join(',', cells)}\n"));
        }
    }

    private static double[] Row(AngularSpectra spectra, int degree) =>
        [spectra.TT[degree], spectra.EE[degree], spectra.BB[degree], spectra.TE[degree]];

    private static int FirstDegree(string path, double[] degrees)
    {
        foreach (var (row, degree) in degrees.Index())
        {
            if (!double.IsInteger(degree) || degree is < 0 or > MaxDegree)
            {
                throw InputException.In(path, Invariant(
                    $"row {row + 1} has ℓ = {degree}. Give whole numbers from 0 to {MaxDegree} in the first column."));
            }

            if (degree != degrees[0] + row)
            {
                throw InputException.In(path, Invariant(
                    $"ℓ = {degree} follows ℓ = {degrees[row - 1]}. Give a row for every ℓ, in rising order."));
            }
        }

        return (int)degrees[0];
    }

    private static string? Problem(AngularSpectra spectra, int degree)
    {
        foreach (var (kind, power) in SpectraColumns.Kinds.Zip(Row(spectra, degree)))
        {
            if (!double.IsFinite(power) || (power < 0 && kind != "TE"))
            {
                return $"{kind} is {(double.IsFinite(power) ? "negative" : "missing or infinite")}";
            }
        }

        return Math.Abs(spectra.TE[degree]) > MaxCorrelation * Math.Sqrt(spectra.TT[degree] * spectra.EE[degree])
            ? "TE² is more than TT × EE, as on no sky"
            : null;
    }
}
