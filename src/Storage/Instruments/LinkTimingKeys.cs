using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Boards;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The keys of <c>[link]</c> that name the board's counter and its clock.</summary>
internal static class LinkTimingKeys
{
    public static readonly string[] Keys =
        ["counter", "counter_bits", "counter_step", "clock", "clock_hz", "clock_bits"];

    public static LinkFormat Read(LinkFormat format, TomlTable table) =>
        WithCounter(format, table) with { Clock = ReadClock(format, table) };

    public static void Write(TomlText text, LinkFormat format) => text
        .Add("counter", format.CounterField is { } counter ? format.Fields[counter].Name : null)
        .Add("counter_bits", format.CounterBits)
        .Add("counter_step", format.CounterStep == 1 ? null : format.CounterStep)
        .Add("clock", format.Clock is { } clock ? format.Fields[clock.Field].Name : null)
        .Add("clock_hz", format.Clock?.Hz)
        .Add("clock_bits", format.Clock?.Bits);

    private static LinkFormat WithCounter(LinkFormat format, TomlTable table)
    {
        if (table["counter"] is not { } counter)
        {
            return (table["counter_bits"] ?? table["counter_step"]) is { } orphan
                ? throw orphan.Error($"{orphan.Key} needs a counter. Add one, such as counter = \"SEQ\".")
                : format;
        }

        var (index, isBinary) = (IndexOf(format, counter), format.Kind == LinkKind.Binary);
        if (index < 0 || (isBinary && format.Fields[index].Type.IsFloat()))
        {
            throw counter.Error($"counter must name one of the link's {(isBinary ? "integer fields" : "columns")}.");
        }

        var width = 8 * format.Fields[index].Type.WireBytes();
        var bits = table["counter_bits"]?.WholeNumber(1, width) ?? (isBinary ? width : null);
        return format with
        {
            CounterField = index,
            CounterBits = bits,
            CounterStep = table["counter_step"]?.WholeNumber(1, 1 << Math.Min(30, (bits ?? 64) - 1)) ?? 1,
        };
    }

    private static BoardClock? ReadClock(LinkFormat format, TomlTable table)
    {
        if (table["clock"] is not { } clock)
        {
            return (table["clock_hz"] ?? table["clock_bits"]) is { } orphan
                ? throw orphan.Error($"{orphan.Key} needs a clock. Add one, such as clock = \"MS\".")
                : null;
        }

        var index = IndexOf(format, clock);
        if (index < 0 || clock.Text() == table["counter"]?.Text())
        {
            throw clock.Error(index < 0
                ? $"clock must name one of the link's {(format.Kind == LinkKind.Binary ? "fields" : "columns")}."
                : "one column cannot be both the clock and the counter. Remove counter.");
        }

        var type = format.Fields[index].Type;
        var width = type.IsFloat() ? 64 : 8 * type.WireBytes();
        return new BoardClock(
            index,
            table.Require("clock_hz", "1000 (for milliseconds)").Number(Bounds.Between(1e-6, 1e12)),
            table["clock_bits"]?.WholeNumber(8, width)
                ?? (format.Kind == LinkKind.Binary ? width : BoardClock.DefaultBits));
    }

    private static int IndexOf(LinkFormat format, TomlValue name) =>
        format.Fields.ToList().FindIndex(field => field.Name == name.Text());
}
