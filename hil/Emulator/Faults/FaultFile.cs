using PolActors.Emulator.BuiltIn;
using PolActors.Storage;
using PolActors.Storage.Toml;

namespace PolActors.Emulator.Faults;

/// <summary>Reads a fault script, as docs/emulator.md describes it.</summary>
internal static class FaultFile
{
    private const int MaxFaults = 1000;
    private const string DefaultBanner = "\r\nboot: readout firmware starting\r\nadc: ready\r\n";

    private static readonly string[] CommonKeys = ["kind", "at_s", "every_s", "per_hour", "until_s"];
    private static readonly Bounds Time = Bounds.Between(0, 1e9);

    /// <param name="pathOrName">A file, or the name of a shipped script.</param>
    public static IReadOnlyList<Fault> Read(string pathOrName, BoardDescription board) =>
        Parse(ShippedFiles.Faults.Read(pathOrName), pathOrName, board);

    public static IReadOnlyList<Fault> Parse(string text, string sourceName, BoardDescription board)
    {
        var file = TomlFile.Parse(text, sourceName).InFormat(StoredFormat.FaultScript).AllowOnly("version", "fault");
        var tables = file["fault"]
            ?.Tables([.. CommonKeys, .. Enum.GetValues<FaultKind>().SelectMany(OwnKeys).Distinct()]) ?? [];
        return tables.Count > MaxFaults
            ? throw tables[MaxFaults].Error($"a script may have {MaxFaults} faults at most. Repeat one with every_s.")
            : [.. tables.Select(table => Read(table, board))];
    }

    private static string[] OwnKeys(FaultKind kind) => kind switch
    {
        FaultKind.Drop => ["seconds", "frames"],
        FaultKind.Banner or FaultKind.Reset => ["text"],
        FaultKind.Stall or FaultKind.Unplug => ["seconds"],
        FaultKind.Drift => ["ppm", "seconds"],
        FaultKind.Dead => ["channel", "value", "seconds"],
        _ => [],
    };

    private static Fault Read(TomlTable table, BoardDescription board)
    {
        var word = table.Require("kind", "\"drop\"").OneOf([.. Enum.GetValues<FaultKind>().Select(Fault.WordFor)]);
        var kind = Enum.Parse<FaultKind>(word, ignoreCase: true);
        table.AllowOnly([.. CommonKeys, .. OwnKeys(kind)]);
        RefuseBoth(table, "every_s", "per_hour");
        RefuseBoth(table, "seconds", "frames");
        var everyS = table["every_s"]?.Number(Bounds.Between(1e-9, 1e9));
        var atS = table["at_s"]?.Number(Time) ?? everyS ?? 0;
        return new Fault(kind)
        {
            AtS = atS,
            IntervalS = everyS ?? 3600 / (table["per_hour"]?.Number(Bounds.Between(1e-6, 1e9)) ?? 0),
            IsRandom = table["per_hour"] is not null,
            UntilS = table["until_s"]?.Number(Bounds.Between(atS, 1e9)) ?? double.PositiveInfinity,
            LengthS = table["seconds"]?.Number(Time)
                ?? (table["frames"]?.WholeNumber(1, int.MaxValue) / board.SampleRateHz) ?? DefaultLengthS(kind),
            Text = table["text"]?.Text() ?? (kind == FaultKind.Banner ? DefaultBanner : ""),
            DriftPpm = kind == FaultKind.Drift ? table.Require("ppm", "100").Number(Bounds.Between(-5e5, 5e5)) : 0,
            Column = kind == FaultKind.Dead ? ReadColumn(table, board) : 0,
            Value = table["value"]?.Number(Bounds.Any) ?? 0,
        };
    }

    private static double DefaultLengthS(FaultKind kind) => kind switch
    {
        FaultKind.Stall or FaultKind.Unplug => 1,
        FaultKind.Drift or FaultKind.Dead => double.PositiveInfinity,
        _ => 0,
    };

    private static void RefuseBoth(TomlTable table, string first, string second)
    {
        if (table[first] is not null && table[second] is { } extra)
        {
            throw extra.Error($"{first} and {second} cannot both be given. Remove one.");
        }
    }

    // Without a name it is the first channel, so that a script can suit any board.
    private static int ReadColumn(TomlTable table, BoardDescription board)
    {
        var names = board.Columns.Select(column => column.Name).ToArray();
        return table["channel"] is { } name
            ? Array.IndexOf(names, names.Contains(name.Text()) ? name.Text() : name.OneOf(names))
            : board.Columns.Index().FirstOrDefault(column => column.Item.Role == ColumnRole.Channel).Index;
    }
}
