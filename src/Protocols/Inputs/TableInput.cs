using PolActors.Protocols.Tables;
using PolActors.Readout;

namespace PolActors.Protocols.Inputs;

/// <summary>A text table as an <see cref="Input"/>.</summary>
internal sealed class TableInput : Input
{
    private readonly Table _table;
    private readonly double? _rateHz;

    public TableInput(Table table, double? rateHz, IReadOnlyList<string>? fields, TableHints hints)
        : base(table.Path)
    {
        var time = hints.TimeColumn is { } name ? table.Column(name)
            : table.Columns.FirstOrDefault(column => column.Name.StartsWith("time", StringComparison.OrdinalIgnoreCase));
        _table = table;
        _rateHz = rateHz ?? (table.RowCount - 1) / (time?.Values[^1] - time?.Values[0]);
        Fields = [.. (fields ?? table.Columns.Where(each => each != time).Select(each => each.Name)).Select(Field)];
    }

    public override IReadOnlyList<InputField> Fields { get; }

    public override IReadOnlyList<string> Warnings => _table.Warnings;

    public override InputField Field(string name) =>
        new(_table.Column(name).Name, _table.Column(name).Unit, _table.RowCount);

    public override double RateHz(InputField field) =>
        _rateHz ?? throw InputException.In(Path, "no column of times gives the sample rate. Add --rate HZ.");

    public override int Read(InputField field, long firstSample, Span<double> destination)
    {
        var rest = _table.Column(field.Name).Values.AsSpan((int)Math.Min(firstSample, _table.RowCount));
        var count = Math.Min(rest.Length, destination.Length);
        rest[..count].CopyTo(destination);
        return count;
    }

    public override void Dispose()
    {
    }
}
