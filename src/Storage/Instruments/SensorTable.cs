using PolActors.Protocols.Scpi;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>[[sensor]]</c> tables of an instrument file.</summary>
internal static class SensorTable
{
    private const int MaxSensors = 256;

    private static readonly string[] Keys = ["name", "unit", "query", "every_s", "item", .. InstrumentPortKeys.Keys];

    /// <param name="instrument">The rest of the file, in which a <c>[[field]]</c> may give a sensor its unit.</param>
    public static Sensor[] ReadAll(TomlTable file, Instrument instrument)
    {
        var tables = file["sensor"]?.Tables(Keys) ?? [];
        if (tables.Count > MaxSensors)
        {
            throw tables[MaxSensors].Error($"an instrument may have {MaxSensors} sensors at most. Remove some.");
        }

        // A file's name may not tell capitals apart.
        var taken = instrument.Channels.SelectMany(channel => new[] { channel.Name, channel.Field })
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        return [.. tables.Select(table => Read(table, taken, instrument.Fields))];
    }

    public static void WriteAll(TomlText text, IEnumerable<Sensor> sensors)
    {
        foreach (var sensor in sensors)
        {
            text.Section("[[sensor]]").Add("name", sensor.Name).Add("unit", sensor.Unit == "" ? null : sensor.Unit);
            InstrumentPortKeys.Write(text, (InstrumentPortSettings)sensor.Link);
            text.Add("query", sensor.Query)
                .Add("item", sensor.Item)
                .Add("every_s", sensor.EveryS)
                .Add("timeout_s", sensor.TimeoutS);
        }
    }

    private static Sensor Read(TomlTable table, HashSet<string> taken, IEnumerable<HousekeepingField> fields)
    {
        var (name, query) = (table.Require("name", "\"T_STAGE\""), table.Require("query", "\"KRDG? A\""));
        var sensor = new Sensor(
            FieldNames.Read(name),
            table["unit"] is { Content: not "" } unit ? FieldNames.Read(unit)
                : fields.FirstOrDefault(field => field.Name == name.Text())?.Unit ?? "",
            InstrumentPortKeys.Read(table, "\"/dev/ttyUSB1\" or \"tcp://192.168.0.12:7777\""),
            InstrumentPortKeys.ReadCommand(query));
        if (!FieldNamer.IsSafe(sensor.Name) || !FieldNamer.IsSafe(sensor.FlagsField))
        {
            throw name.Error($"{TomlText.Quote(sensor.Name)} cannot name a field. Use letters, digits and _.");
        }

        if (!taken.Add(sensor.Name))
        {
            throw name.Error($"another channel or sensor is called {TomlText.Quote(sensor.Name)}. Rename one.");
        }

        return string.IsNullOrWhiteSpace(sensor.Query)
            ? throw query.Error("query is empty. Give the line that asks for a reading, such as \"KRDG? A\".")
            : sensor with
            {
                EveryS = table["every_s"]?.Number(Bounds.Between(0.01, 86400)) ?? sensor.EveryS,
                TimeoutS = InstrumentPortKeys.ReadTimeoutS(table) ?? sensor.TimeoutS,
                Item = table["item"]?.WholeNumber(1, ReplyLines.MaxLineBytes),
            };
    }
}
