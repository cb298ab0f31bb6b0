using System.Text;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Boards;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>[link]</c> of an instrument file.</summary>
internal static class LinkTable
{
    private static readonly string[] CommonKeys = ["format", "start", "start_hex", .. SerialKeys.Keys];
    private static readonly string[] TextKeys =
        [.. CommonKeys, .. LinkTimingKeys.Keys, "columns", "checksum", "decimal_mark"];

    private static readonly string[] BinaryKeys =
    [
        .. CommonKeys, .. LinkTimingKeys.Keys, "sync", "framing", "byte_order", "header", "fields",
        "samples_per_packet", "checksum", "checksum_from",
    ];

    public static LinkFormat Read(TomlValue value)
    {
        var table = value.Table([.. TextKeys.Union(BinaryKeys)]);
        var format = table.Require("format", "\"text\"").Choice<LinkKind>() switch
        {
            LinkKind.Text => ReadText(table.AllowOnly(TextKeys)),
            LinkKind.Binary => ReadBinary(table.AllowOnly(BinaryKeys)),
            LinkKind.Native => LinkFormat.Native,
            var kind => throw new NotSupportedException($"{kind} has no keys."),
        };
        return LinkTimingKeys.Read(format, format.Kind == LinkKind.Native ? table.AllowOnly(CommonKeys) : table) with
        {
            Serial = SerialKeys.Read(table),
            StartCommand = (table["start"], table["start_hex"]) switch
            {
                ({ }, { } hex) => throw hex.Error("start and start_hex both set the start command. Remove one."),
                (_, { } hex) => ReadHex(hex, 4096),
                var (text, _) => Encoding.UTF8.GetBytes(text?.Text() ?? ""),
            },
        };
    }

    public static void Write(TomlText text, LinkFormat format)
    {
        text.Section("[link]").Add("format", NameOf(format.Kind));
        if (format.Kind == LinkKind.Binary)
        {
            var isStuffed = format.Framing is PacketFraming.Cobs or PacketFraming.Slip;
            text.Add("sync", format.Sync is [] ? null : Convert.ToHexString(format.Sync))
                .Add("framing", isStuffed ? NameOf(format.Framing) : null)
                .Add("byte_order", format.IsBigEndian ? "big" : "little")
                .Add("header", format.HeaderFields == 0 ? null : Describe(format.Fields.Take(format.HeaderFields)))
                .Add("fields", Describe(format.Fields.Skip(format.HeaderFields)))
                .Add("samples_per_packet", format.SamplesPerPacket == 1 ? null : format.SamplesPerPacket)
                .Add("checksum", format.Checksum.Name)
                .Add("checksum_from", format.ChecksumCoversSync ? "sync" : null);
        }
        else
        {
            text.Add("columns", format.Fields is [] ? null : format.Fields.Select(field => field.Name).ToArray())
                .Add("checksum", format.LineChecksum?.Name)
                .Add("decimal_mark", format.DecimalMark?.ToString());
        }

        LinkTimingKeys.Write(text, format);
        text.Add("start_hex", format.StartCommand is [] ? null : Convert.ToHexString(format.StartCommand));
        SerialKeys.Write(text, format.Serial);
    }

    /// <summary>An enum's member, as the file names it.</summary>
    public static string NameOf(Enum member) => member.ToString().ToLowerInvariant();

    public static T Choice<T>(this TomlValue value)
        where T : struct, Enum =>
        Enum.Parse<T>(value.OneOf([.. Enum.GetValues<T>().Select(member => NameOf(member))]), ignoreCase: true);

    private static List<object> Describe(IEnumerable<LinkField> fields) =>
        [.. fields.Select(field => new (string, object)[] { ("name", field.Name), ("type", NameOf(field.Type)) })];

    private static LinkFormat ReadText(TomlTable table) => new LinkFormat(LinkKind.Text)
    {
        LineChecksum = table["checksum"] is { } kind ? ReadChecksum(kind) : null,
        DecimalMark = table["decimal_mark"]?.OneOf(".", ",")[0],
    }.WithTextColumns(table["columns"] is { } names ? Items(names).Select(new FieldNames().ClaimField) : []);

    private static LinkFormat ReadBinary(TomlTable table)
    {
        var names = new FieldNames();
        var fields = table.Require("fields", "[{ name = \"A\", type = \"i16\" }]");
        var header = table["header"] is { } list && list.List().Count > 0 ? ReadFields(list, names) : [];
        var format = new LinkFormat(LinkKind.Binary)
        {
            Framing = (table["sync"], table["framing"]) switch
            {
                ({ } sync, { }) => throw sync.Error("framing takes the place of sync. Remove sync; if a packet begins "
                    + "with a fixed byte, list that in header."),
                (_, { } framing) => framing.OneOf("cobs", "slip") == "cobs" ? PacketFraming.Cobs : PacketFraming.Slip,
                var (sync, _) => sync is null ? PacketFraming.Datagram : PacketFraming.Sync,
            },
            Sync = table["sync"] is { } word ? ReadHex(word, LinkFormat.MaxSyncBytes) : [],
            IsBigEndian = table["byte_order"]?.OneOf("little", "big") == "big",
            Fields = [.. header, .. ReadFields(fields, names)],
            HeaderFields = header.Length,
            SamplesPerPacket = table["samples_per_packet"]?.WholeNumber(1, LinkFormat.MaxFrameBytes) ?? 1,
            Checksum = table["checksum"] is { } checksum ? ReadChecksum(checksum) : Checksum.None,
            ChecksumCoversSync = table["checksum_from"]?.OneOf("fields", "sync") == "sync",
        };
        return format.PacketBytes <= LinkFormat.MaxFrameBytes
            ? format
            : throw fields.Error($"a packet may have {LinkFormat.MaxFrameBytes} bytes at most. List fewer fields.");
    }

    private static LinkField[] ReadFields(TomlValue list, FieldNames names) =>
    [
        .. Items(list).Select(item => item.Table("name", "type")).Select(field => new LinkField(
            names.ClaimField(field.Require("name", "\"A\"")), field.Require("type", "\"i16\"").Choice<SampleType>())),
    ];

    private static Checksum ReadChecksum(TomlValue value)
    {
        var bare = value with { Content = value.Text().Replace("crc-", "crc", StringComparison.OrdinalIgnoreCase) };
        var name = bare.OneOf([.. Checksum.All.Select(checksum => checksum.Name), "sum", "xor"]);
        return Checksum.All.First(checksum => checksum.Name == name || checksum.Name == $"{name}8");
    }

    private static IReadOnlyList<TomlValue> Items(TomlValue list) =>
        list.List() is { Count: > 0 and <= LinkFormat.MaxFields } items
            ? items
            : throw list.Error($"{list.Key} must list from 1 to {LinkFormat.MaxFields} entries.");

    private static byte[] ReadHex(TomlValue value, int maxBytes)
    {
        var digits = string.Concat(value.Text().Replace("0x", "", StringComparison.OrdinalIgnoreCase).Split(' ', ','));
        return digits.Length > 0 && digits.Length <= 2 * maxBytes && digits.Length % 2 == 0
            && digits.All(char.IsAsciiHexDigit)
            ? Convert.FromHexString(digits)
            : throw value.Error($"{value.Key} must be 1 to {maxBytes} bytes in hexadecimal, such as \"AA 55\".");
    }
}
