using System.Text.RegularExpressions;

namespace PolActors.Storage.Tables.Cells;

internal enum CellKind
{
    Empty,
    Text,

    /// <summary>It looks like a number, but is none.</summary>
    Malformed,
    Number,
    Clock,
}

/// <summary>What a cell looks like, before the table's decimal mark is known.</summary>
internal static partial class CellKinds
{
    private static readonly NumberStyle Point = new('.');

    [GeneratedRegex(@"\A[+\-\u2212]?[.,]?[0-9]")]
    private static partial Regex NumberStart { get; }

    [GeneratedRegex(@"\A[0-9]{1,4}([-/.])([0-9]{1,2}|[A-Za-z]{3})\1[0-9]{1,4}\z")]
    private static partial Regex Date { get; }

    /// <summary>A number as accounts and reports print it: (1.5), 1.5-, &lt;1.5, $1.5 or 1.5 ± 0.1.</summary>
    [GeneratedRegex(@"\A(\([+-]?[.,]?[0-9][0-9.,eE+-]*\)|[<>~≈$€£] ?[+-]?[.,]?[0-9][0-9.,eE+-]*"
        + @"|[+-]?[.,]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?(-|\*| ?[$€£]| ?(±|\+/-) ?[0-9.,eE+-]+))\z")]
    public static partial Regex DecoratedNumber { get; }

    public static CellKind Of(ReadOnlySpan<char> cell) =>
        cell.IsEmpty ? CellKind.Empty
        : PlainNumber.TryParse(cell, ',', out _) || Point.TryParse(cell, out _) ? CellKind.Number
        : cell.Contains(':') && new ClockReader().TryRead(cell, out _) ? CellKind.Clock
        : (NumberStart.IsMatch(cell) && !Date.IsMatch(cell)) || DecoratedNumber.IsMatch(cell) ? CellKind.Malformed
        : CellKind.Text;

    public static bool IsValue(this CellKind kind) => kind is CellKind.Number or CellKind.Clock;
}
