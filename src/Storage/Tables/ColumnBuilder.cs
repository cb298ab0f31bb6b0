using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Storage.Tables;

/// <summary>Reads the cells of one column, and keeps them in blocks, so that nothing is copied as it grows.</summary>
internal sealed class ColumnBuilder(ColumnLayout layout, NumberStyle numbers)
{
    private const int MaxBlockLength = 1 << 16;

    private readonly List<double[]> _full = [];
    private readonly ClockReader _clock = new();
    private double[] _block = new double[16];
    private int _used;
    private double _pending = double.NaN;

    public ColumnLayout Layout => layout;

    public CellKind Kind { get; private set; } = layout.Kind;

    public int MissingCount { get; private set; }

    /// <summary>Holds the cell's value until the whole row is known to be good.</summary>
    public bool TryRead(ReadOnlySpan<char> cell)
    {
        if (Kind == CellKind.Empty)
        {
            Kind = CellKinds.Of(cell) switch
            {
                CellKind.Malformed => CellKinds.DecoratedNumber.IsMatch(cell) ? CellKind.Number : CellKind.Text,
                var kind => kind,
            };
        }

        return Kind switch
        {
            CellKind.Number => numbers.TryParse(
                layout.Suffix.Length > 0 && cell.EndsWith(layout.Suffix) ? cell[..^layout.Suffix.Length] : cell,
                out _pending),
            CellKind.Clock => _clock.TryRead(cell, out _pending) || cell is "" or "nan" or "NaN" or "NaT",
            _ => true,
        };
    }

    public void Commit()
    {
        if (Kind == CellKind.Text)
        {
            return;
        }

        if (_used == _block.Length)
        {
            _full.Add(_block);
            (_block, _used) = (new double[Math.Min(2 * _used, MaxBlockLength)], 0);
        }

        MissingCount += double.IsNaN(_pending) ? 1 : 0;
        _block[_used++] = _pending;
    }

    /// <summary>Returns the values, and releases the blocks.</summary>
    public double[] Take()
    {
        var values = new double[_full.Sum(block => block.Length) + _used];
        var at = 0;
        foreach (var block in _full.Append(_block[.._used]))
        {
            block.CopyTo(values, at);
            at += block.Length;
        }

        _full.Clear();
        return values;
    }
}
