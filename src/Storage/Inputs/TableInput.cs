using PolActors.Protocols.Scpi;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Storage.Inputs;

/// <summary>A text table as an <see cref="Input"/>.</summary>
internal sealed class TableInput : Input
{
    private readonly Table _table;
    private readonly Timing _timing;

    public TableInput(Table table, double? rateHz, IReadOnlyList<string>? fields, TableHints hints)
        : base(table.Path)
    {
        _table = table;
        var time = TimeColumn.Find(table, hints);
        var times = time is null ? [] : table.Columns.Where(column => IsCopyOf(column, time)).ToList();
        var chosen = fields?.Select(table.Column).ToList() ?? [.. table.Columns.Except(times)];
        if (chosen.Count == 0)
        {
            throw InputException.In(Path, "it has no field but its times. Check --fields and --time-column.");
        }

        // Some files give each channel its own times, just before it, or its own rate.
        TableColumn? TimeOf(TableColumn column) => times.FindLast(each => each.Index <= column.Index) ?? time;
        var first = chosen[0];
        var other = chosen.Find(column => time is null
            ? column.StatedRateHz != first.StatedRateHz
            : !AreSame(TimeOf(column)!, TimeOf(first)!));
        if (other is not null && rateHz is null)
        {
            throw InputException.In(
                Path, $"{first.Name} and {other.Name} have different times. Choose those of one kind with --fields.");
        }

        _timing = new Timing(table, TimeOf(first), first.StatedRateHz, rateHz, hints);
        Fields = chosen.ConvertAll(Describe);
        var measured = chosen.FindAll(column => !IsFlags(column.Name));
        var isCountLeftOut = fields is null && measured.Exists(column => !column.CountsRows);
        Signals = [.. measured.Where(column => !(isCountLeftOut && column.CountsRows)).Select(Describe)];
        Warnings = [.. table.Warnings, .. _timing.Warnings];
    }

    public override IReadOnlyList<InputField> Fields { get; }

    public override IReadOnlyList<InputField> Signals { get; }

    public override IReadOnlyList<string> Warnings { get; }

    public override bool Holds(string name) => _table.Columns.Any(column => column.Name == name);

    public override InputField Field(string name) => Describe(_table.Column(name));

    public override double RateHz(InputField field) => _timing.RateHz;

    public override Func<long, double> SecondsOf(InputField field)
    {
        if (_timing.Seconds is { } seconds)
        {
            return sample => seconds[sample];
        }

        var rateHz = _timing.RateHz;
        return sample => ((_timing.StartSeconds * rateHz) + sample) / rateHz;
    }

    public override int Read(InputField field, long firstSample, Span<double> destination)
    {
        var rest = _table.Column(field.Name).Values.AsSpan((int)Math.Min(firstSample, _table.RowCount));
        var count = Math.Min(rest.Length, destination.Length);
        rest[..count].CopyTo(destination);
        return count;
    }

    public override int ReadMasked(InputField field, long firstSample, Span<double> destination)
    {
        var count = Read(field, firstSample, destination);
        var flags = _table.Columns.FirstOrDefault(column => column.Name == field.Name + FlagEnding)?.Values;
        for (var t = 0; t < count; t++)
        {
            var isBad = Math.Abs(destination[t]) > MeterReply.OverloadThreshold
                || (flags is not null && flags[firstSample + t] != 0);
            destination[t] = isBad ? double.NaN : destination[t];
        }

        return count;
    }

    public override void Dispose()
    {
    }

    private static bool IsCopyOf(TableColumn column, TableColumn time) => column.Index == time.Index
        || column.Name == $"{time.Name}_{column.Index + 1}"
        || (column.IsUnnamed && AreSame(column, time));

    // A channel that ends early has NaN for its remaining times, which compares as equal here.
    private static bool AreSame(TableColumn one, TableColumn other) => one.Index == other.Index
        || one.Values.Zip(other.Values).All(pair => !(Math.Abs(pair.First - pair.Second) > 0));

    private bool IsFlags(string name) => _table.Columns.Any(column => name == column.Name + FlagEnding);

    private InputField Describe(TableColumn column) => new(column.Name, column.Unit, _table.RowCount);
}
