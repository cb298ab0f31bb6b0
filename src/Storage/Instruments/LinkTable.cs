using System.Text;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Boards;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>[link]</c> of an instrument file.</summary>
internal static class LinkTable
{
    private static readonly string[] CommonKeys = ["format", "start", "start_hex", .. SerialKeys.Keys];
    private static readonly string[] TextKeys = [.. CommonKeys, "columns", "counter", "counter_bits"];

    private static readonly string[] BinaryKeys =
        [.. CommonKeys, "sync", "byte_order", "fields", "counter", "counter_bits", "checksum", "checksum_from"];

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
        return WithCounter(format, format.Kind == LinkKind.Native ? table.AllowOnly(CommonKeys) : table) with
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
            text.Add("sync", Convert.ToHexString(format.Sync))
                .Add("byte_order", format.IsBigEndian ? "big" : "little")
                .Add("fields", format.Fields.Select(Describe).ToList())
                .Add("checksum", format.Checksum.Name)
                .Add("checksum_from", format.ChecksumCoversSync ? "sync" : null);
        }
        else if (format.Fields.Count > 0)
        {
            text.Add("columns", format.Fields.Select(object (field) => field.Name).ToList());
        }

        text.Add("counter", format.CounterField is { } counter ? format.Fields[counter].Name : null)
            .Add("counter_bits", format.CounterBits)
            .Add("start_hex", format.StartCommand is [] ? null : Convert.ToHexString(format.StartCommand));
        SerialKeys.Write(text, format.Serial);
    }

    /// <summary>An enum's member, as the file names it.</summary>
    public static string NameOf(Enum member) => member.ToString().ToLowerInvariant();

    public static T Choice<T>(this TomlValue value)
        where T : struct, Enum =>
        Enum.Parse<T>(value.OneOf([.. Enum.GetValues<T>().Select(member => NameOf(member))]), ignoreCase: true);

    private static object Describe(LinkField field) =>
        new (string, object)[] { ("name", field.Name), ("type", NameOf(field.Type)) };

    private static LinkFormat ReadText(TomlTable table) => new LinkFormat(LinkKind.Text)
        .WithTextColumns(table["columns"] is { } columns ? Items(columns).Select(new FieldNames().ClaimField) : []);

    private static LinkFormat ReadBinary(TomlTable table)
    {
        var names = new FieldNames();
        var fields = table.Require("fields", "[{ name = \"A\", type = \"i16\" }]");
        var format = new LinkFormat(LinkKind.Binary)
        {
            Sync = ReadHex(table.Require("sync", "\"AA 55\""), LinkFormat.MaxSyncBytes),
            IsBigEndian = table["byte_order"]?.OneOf("little", "big") == "big",
            Fields =
            [
                .. Items(fields).Select(item => item.Table("name", "type")).Select(field => new LinkField(
                    names.ClaimField(field.Require("name", "\"A\"")),
                    field.Require("type", "\"i16\"").Choice<SampleType>())),
            ],
            Checksum = table["checksum"] is { } checksum ? ReadChecksum(checksum) : Checksum.None,
            ChecksumCoversSync = table["checksum_from"]?.OneOf("fields", "sync") == "sync",
        };
        return format.FrameBytes <= LinkFormat.MaxFrameBytes
            ? format
            : throw fields.Error($"a frame may have {LinkFormat.MaxFrameBytes} bytes at most. List fewer fields.");
    }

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

    private static LinkFormat WithCounter(LinkFormat format, TomlTable table)
    {
        if (table["counter"] is not { } counter)
        {
            return table["counter_bits"] is { } bits
                ? throw bits.Error("counter_bits needs a counter. Add one, such as counter = \"SEQ\".")
                : format;
        }

        var index = format.Fields.ToList().FindIndex(field => field.Name == counter.Text());
        var isBinary = format.Kind == LinkKind.Binary;
        if (index < 0 || (isBinary && format.Fields[index].Type.IsFloat()))
        {
            throw counter.Error($"counter must name one of the link's {(isBinary ? "integer fields" : "columns")}.");
        }

        var width = 8 * format.Fields[index].Type.WireBytes();
        return format with
        {
            CounterField = index,
            CounterBits = table["counter_bits"]?.WholeNumber(1, width) ?? (isBinary ? width : null),
        };
    }
}
