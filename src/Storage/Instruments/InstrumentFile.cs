using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>Reads and writes <c>instrument.toml</c>. Every key that is there is checked, whatever the use.</summary>
internal static class InstrumentFile
{
    public const string NameInRun = "instrument.toml";
    public const int MaxChannels = 4096;

    private static readonly string[] PointingKeys = ["ra", "dec", "angle", "hwp", "az", "el", "scan"];

    public static Instrument Read(string path, InstrumentUse use) => Read(TomlFile.Read(path), use);

    /// <param name="sourceName">The text's name in error messages: a path, or the board that sent it.</param>
    public static Instrument Parse(string text, string sourceName, InstrumentUse use) =>
        Read(TomlFile.Parse(text, sourceName), use);

    /// <summary>The <c>[link]</c> of a board's own instrument file; our own protocol if it has none.</summary>
    public static LinkFormat LinkOf(BoardDescription board) => board.InstrumentToml == ""
        ? LinkFormat.Native
        : LinkFormat.Of(Parse(board.InstrumentToml, NameInRun, InstrumentUse.Recording));

    /// <summary>Text that reads back as the same instrument.</summary>
    public static string Format(Instrument instrument)
    {
        var text = new TomlText()
            .Add(StoredFormat.Instrument.Key, StoredFormat.Instrument.Version)
            .Add("sample_rate_hz", instrument.BoardRateHz);
        if (instrument.Pointing is { } pointing)
        {
            text.Section("[pointing]")
                .Add("ra", pointing.RightAscension)
                .Add("dec", pointing.Declination)
                .Add("angle", pointing.Angle)
                .Add("hwp", pointing.HalfWavePlate)
                .Add("az", pointing.Azimuth)
                .Add("el", pointing.Elevation)
                .Add("scan", pointing.Scan);
        }

        if (instrument.Link is LinkFormat link)
        {
            LinkTable.Write(text, link);
        }

        EmulatorTable.Write(text, instrument.Emulator);
        foreach (var channel in instrument.Channels)
        {
            ChannelTable.Write(text, channel);
        }

        SensorTable.WriteAll(text, instrument.Sensors);
        HousekeepingTables.Write(text, instrument);
        return text.ToString();
    }

    private static Instrument Read(TomlTable file, InstrumentUse use)
    {
        file.InFormat(StoredFormat.Instrument).AllowOnly(
            "version", "sample_rate_hz", "pointing", "channel", "field", "sensor", "alarm", "link", "emulator");
        var rateHz = file.Require("sample_rate_hz", "60.0").Number(Bounds.Between(1e-6, 1e9));
        var names = new FieldNames();
        var pointing = ReadPointing(file, names, use);
        var channels = ReadChannels(file, names, use, rateHz);
        var emulator = EmulatorTable.Read(file["emulator"], channels);
        if (emulator.Plate is not null && pointing is { HalfWavePlate: null })
        {
            throw file["pointing"]!.Error("[emulator.plate] turns a plate that [pointing] lacks. Add hwp = \"HWP\".");
        }

        if (emulator.Plate is null && pointing?.HalfWavePlate is null
            && (file["emulator"]?.Content as TomlTable)?["plate_optics"] is { } optics)
        {
            throw optics.Error("plate_optics describes a plate, and there is none. Add plate = { spin_hz = 0.175 }.");
        }

        var link = file["link"] is { } table ? ReadLink(table, use.IsMapping() ? [] : channels) : null;
        var instrument = new Instrument(rateHz, channels)
        {
            Pointing = pointing,
            Link = link,
            Emulator = emulator,
            Fields = HousekeepingTables.ReadFields(file, channels),
            Alarms = HousekeepingTables.ReadAlarms(file),
        };
        instrument = instrument with { Sensors = SensorTable.ReadAll(file, instrument) };
        if (use.IsMapping())
        {
            RequireAngles(file, instrument, use);
        }

        return instrument;
    }

    private static void RequireAngles(TomlTable file, Instrument instrument, InstrumentUse use)
    {
        var isPolarized =
            use == InstrumentUse.MappingPolarization || use == InstrumentUse.Mapping && instrument.MeasuresPolarization;
        foreach (var (table, channel) in ChannelTables(file, use).Zip(instrument.Channels))
        {
            if (isPolarized && channel.Leakage < 1)
            {
                table.Require("angle_deg", "45.0 (or map I alone, with --stokes i)");
            }
        }

        // An offset is along the focal plane's axes, so it needs their position angle too.
        if (isPolarized || instrument.Channels.Any(channel => channel.Offset != default))
        {
            file["pointing"]!.Table(PointingKeys).Require("angle", "\"PA\"");
        }
    }

    private static LinkFormat ReadLink(TomlValue table, PsbChannel[] channels)
    {
        var link = LinkTable.Read(table);
        var sent = link.Fields.Select(field => field.Name).ToHashSet();
        var references = channels.Select(channel => channel.Demodulation?.Reference).OfType<string>();
        if (sent.Count > 0
            && references.Except(sent.Concat(channels.Select(channel => channel.Name))).FirstOrDefault() is { } bias)
        {
            throw table.Error($"[link] lacks the reference {TomlText.Quote(bias)}. List it, or correct demodulate.");
        }

        var absent = channels.FirstOrDefault(channel => !sent.Contains(channel.Field) && !sent.Contains(channel.Name));
        return sent.Count == 0 || absent is null
            ? link
            : throw table.Error($"[link] lacks the channel {TomlText.Quote(absent.Field)}. List it, or rename it.");
    }

    private static PointingFields? ReadPointing(TomlTable file, FieldNames names, InstrumentUse use)
    {
        if (file["pointing"]?.Table(PointingKeys) is not { } table)
        {
            return use.IsMapping()
                ? throw file.Error(
                    "a map needs pointing. Add [pointing] with the names of the run's fields, such as ra = \"RA\", "
                    + "dec = \"DEC\" and angle = \"PA\".")
                : null;
        }

        string? Optional(string key) => table[key] is { } name ? names.ClaimField(name) : null;
        return new PointingFields(
            names.ClaimField(table.Require("ra", "\"RA\"")),
            names.ClaimField(table.Require("dec", "\"DEC\"")),
            Optional("angle"),
            Optional("hwp"))
        {
            Azimuth = Optional("az"),
            Elevation = Optional("el"),
            Scan = Optional("scan"),
        };
    }

    /// <summary>A channel that records a bias sees no sky, so a map leaves it out.</summary>
    private static List<TomlTable> ChannelTables(TomlTable file, InstrumentUse use)
    {
        var tables = file["channel"]?.Tables(ChannelTable.Keys) ?? [];
        var references = use.IsMapping() ? DemodulationKeys.References(tables) : [];
        bool IsReference(TomlValue? name) => name is not null && references.Contains(name.Text());
        return [.. tables.Where(table => !IsReference(table["name"]) && !IsReference(table["field"]))];
    }

    private static PsbChannel[] ReadChannels(TomlTable file, FieldNames names, InstrumentUse use, double rateHz)
    {
        var tables = ChannelTables(file, use);
        if (tables.Count == 0 && use != InstrumentUse.Recording)
        {
            throw file.Error("there is no channel. Add a [[channel]] table with a name for each bolometer.");
        }

        PsbChannel[] channels = tables.Count > MaxChannels
            ? throw tables[MaxChannels].Error($"an instrument may have {MaxChannels} channels at most. Split the file.")
            : [.. tables.Select(table => ChannelTable.Read(table, names, use, rateHz))];
        DemodulationKeys.RequireFreeNames(tables, channels);
        return channels;
    }
}

/// <summary>What a command will do with an instrument file, which decides the keys that must be there.</summary>
internal enum InstrumentUse
{
    /// <summary>Needs the sample rate, and a name for each channel that is listed.</summary>
    Recording,

    /// <summary>A map of polarization if any channel has an angle that it responds to, and else of intensity.</summary>
    Mapping,

    /// <summary>Needs RA and Dec too, and at least one channel, each with its gain.</summary>
    MappingIntensity,

    /// <summary>Needs the angles of the focal plane and of the channels as well.</summary>
    MappingPolarization,

    /// <summary>Needs the sample rate and at least one named channel.</summary>
    Emulating,
}

internal static class InstrumentUses
{
    public static bool IsMapping(this InstrumentUse use) =>
        use is not (InstrumentUse.Recording or InstrumentUse.Emulating);
}
