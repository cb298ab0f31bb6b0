using System.Text.RegularExpressions;
using PolActors.Readout;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Times;

namespace PolActors.Storage.Measurements;

/// <summary>What the names of a table's columns say of their parts in a fit.</summary>
internal static partial class ColumnRoles
{
    /// <summary>Whether its name or its unit has one of these words, in any case.</summary>
    public static bool Says(this TableColumn column, params string[] words) =>
        column.Words().Intersect(words, StringComparer.OrdinalIgnoreCase).Any();

    public static string[] Words(this TableColumn column) => NotLetters().Split($"{column.Name} {column.Unit}");

    public static bool IsError(this TableColumn column) => column.Says(
        "error", "errors", "err", "sigma", "std", "stdev", "stddev", "stderr", "sd", "scatter", "uncertainty");

    /// <summary>The columns but those that number or time the rows.</summary>
    public static List<TableColumn> Readings(this Table table)
    {
        var hasNames = table.Columns.Any(column => !column.IsUnnamed);
        bool IsCount(TableColumn column) => column.CountsRows && hasNames && table.Columns.Count > 2
            && (column.IsUnnamed || column.Name == "#" || column.Says("index", "i", "n", "no", "nr", "row", "point"));
        return [.. table.Columns.Where(column => !IsCount(column) && !TimeNames.IsTime(column))];
    }

    /// <summary>The two or three columns that <c>--fields</c> names.</summary>
    /// <param name="roles">What they are, for the message.</param>
    public static (TableColumn, TableColumn, TableColumn?) Named(
        this Table table, IReadOnlyList<string> fields, string roles) => fields.Count is 2 or 3
        ? (table.Column(fields[0]), table.Column(fields[1]), fields.Count == 3 ? table.Column(fields[2]) : null)
        : throw InputException.In(table.Path, $"--fields must name two or three columns: {roles}.");

    /// <summary>A warning that says which columns were taken, if others were passed over.</summary>
    public static string[] Choice(this Table table, params (string Role, TableColumn? Column)[] roles)
    {
        var taken = Array.FindAll(roles, role => role.Column is not null);
        var listed = string.Join(", ", taken.Select(role => $"{role.Column!.Name} as the {role.Role}"));
        return table.Readings().Except(taken.Select(role => role.Column!)).All(IsError)
            ? []
            : [$"{table.Path}: the fit takes {listed}. Choose others with --fields."];
    }

    [GeneratedRegex(@"\P{L}+")]
    private static partial Regex NotLetters();
}
