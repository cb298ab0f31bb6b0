using PolActors.Readout.Instruments;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>[[field]]</c> and <c>[[alarm]]</c> tables of an instrument file.</summary>
internal static class HousekeepingTables
{
    private static readonly ChannelQuantity[] Quantities = Enum.GetValues<ChannelQuantity>();

    public static HousekeepingField[] ReadFields(TomlTable file, IReadOnlyList<PsbChannel> channels)
    {
        // A pointing field may be given a unit too, so these names are claimed apart.
        var names = new FieldNames();
        HousekeepingField Read(TomlTable table)
        {
            var value = table.Require("name", "\"T_STAGE\"");
            var name = names.ClaimField(value);
            return channels.Any(channel => channel.Name == name || channel.Field == name)
                ? throw value.Error($"{TomlText.Quote(name)} is a [[channel]] too. Remove one of the two.")
                : new(name, table["unit"] is { Content: not "" } unit ? FieldNames.Read(unit) : "");
        }

        return [.. (file["field"]?.Tables("name", "unit") ?? []).Select(Read)];
    }

    public static Alarm[] ReadAlarms(TomlTable file) =>
        [.. (file["alarm"]?.Tables("field", "channel", "quantity", "min", "max", "for_s") ?? []).Select(ReadAlarm)];

    public static void Write(TomlText text, Instrument instrument)
    {
        foreach (var (name, unit) in instrument.Fields)
        {
            text.Section("[[field]]").Add("name", name).Add("unit", unit == "" ? null : unit);
        }

        foreach (var alarm in instrument.Alarms)
        {
            text.Section("[[alarm]]")
                .Add(alarm.Quantity is null ? "field" : "channel", alarm.Subject)
                .Add("quantity", alarm.Quantity?.Key())
                .Add("min", alarm.Min)
                .Add("max", alarm.Max)
                .Add("for_s", alarm.ForS == 0 ? null : alarm.ForS);
        }
    }

    private static Alarm ReadAlarm(TomlTable table)
    {
        var (subject, quantity) = (table["field"], table["channel"], table["quantity"]) switch
        {
            ({ } field, null, null) => (field, (ChannelQuantity?)null),
            (null, { } channel, _) => (channel, ReadQuantity(table.Require("quantity", "\"net_k_per_rthz\""))),
            _ => throw table.Error(
                "an alarm watches either a field, or a channel's quantity. Give field = \"T_STAGE\", or else "
                + "channel = \"A\" and quantity = \"net_k_per_rthz\"."),
        };
        var (min, max) = (table["min"]?.Number(Bounds.Any), table["max"]?.Number(Bounds.Any));
        return (min ?? max) is null ? throw table.Error("this alarm has no limit. Add min or max, such as max = 0.31.")
            : min > max ? throw table["min"]!.Error("min is above max, so the alarm would never end. Swap them.")
            : new(FieldNames.Read(subject), quantity, min, max, table["for_s"]?.Number(Bounds.NotNegative) ?? 0);
    }

    private static ChannelQuantity ReadQuantity(TomlValue value)
    {
        var keys = Array.ConvertAll(Quantities, quantity => quantity.Key());
        return Quantities[Array.IndexOf(keys, value.OneOf(keys))];
    }
}
