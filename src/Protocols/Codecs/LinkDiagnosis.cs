using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.BoardFormats.Binary;
using PolActors.Protocols.BoardFormats.Text;

namespace PolActors.Protocols.Codecs;

/// <summary>Says what is likely wrong when bytes arrive and no frame parses.</summary>
internal static class LinkDiagnosis
{
    // A heuristic that allows for some line noise. Of random bytes, 98 in 256 are printable.
    private const double MinPrintable = 0.9;
    private const int ShownBytes = 24;
    private const int MaxTried = 32;
    private const string PortOptions = "--baud (and parity and stop_bits)";

    /// <param name="datagramBytes">The length of a datagram, if that is how the bytes came.</param>
    public static string Explain(LinkFormat format, byte[] bytes, int? datagramBytes)
    {
        var isText =
            bytes.Count(value => value is (>= 32 and < 127) or 9 or 10 or 13 or 27) > MinPrintable * bytes.Length;
        var cause = (format.Kind, isText) switch
        {
            (LinkKind.Text, true) => ExplainText(format, bytes),
            (LinkKind.Text, false) => $"They are not text: check {PortOptions}, or describe a binary format in [link].",
            (LinkKind.Binary, _) => ExplainBinary(format, bytes, isText, datagramBytes),
            (_, true) => "They are text: for lines of numbers give --rate HZ, or an instrument file with a [link].",
            _ => $"They are not our protocol: check {PortOptions}, or describe the board's format in [link].",
        };
        var shown = bytes[..Math.Min(bytes.Length, ShownBytes)];
        return $"bytes are arriving, but no frame parses. {cause} The first bytes: {Hex(shown)} "
            + $"|{string.Concat(shown.Select(value => value is >= 32 and < 127 ? (char)value : '.'))}|";
    }

    /// <summary>
    /// A stuffed packet read as a plain one gives wrong values that only a strong checksum would catch.
    /// </summary>
    public static string? DoubtSync(LinkFormat format) => format switch
    {
        { Checksum.IsStrong: true } => null,
        { Sync: [0x00] } => DoubtSync("00", "COBS"),
        { Sync: [0xC0] or [0xC0, 0xC0] } => DoubtSync("C0", "SLIP"),
        _ => null,
    };

    private static string DoubtSync(string sync, string framing) =>
        $"sync is {sync}, the delimiter of {framing}. If the board uses {framing}, the values are wrong: replace "
        + $"sync with framing = \"{framing.ToLowerInvariant()}\".";

    private static string Hex(byte[] bytes) => BitConverter.ToString(bytes).Replace('-', ' ');

    private static string ExplainText(LinkFormat format, byte[] bytes)
    {
        var lines = new List<TextLine>();
        new LineSplitter(format, (line, _) => lines.AddRange(line is null ? [] : [line]))
            .Add(bytes, LineState.Active);
        var cycle = PatternFinder.FindCycle([.. lines.Where(line => !line.IsComment)], doubtsAreValues: false);
        string[] labels = [.. cycle?.SelectMany(line => line.Labels()) ?? []];
        return labels.Length switch
        {
            _ when lines.Count == 0 => $"No line ends: each needs LF or CR within {LineSplitter.MaxLineBytes} bytes.",
            _ when 2 * lines.Count(line => line.PassesChecksum == false) > lines.Count =>
                "The checksum after * fails. Name its kind as checksum in [link], or give \"none\" to ignore it.",
            _ when lines.All(line => line.Numbers.Count == 0 || line.IsComment) =>
                "The lines hold no numbers: send the board's start command.",
            0 => "No line repeats with only its numbers changed. Send the board's start command, if it has one.",
            > LinkFormat.MaxFields => $"A line may have {LinkFormat.MaxFields} columns at most.",
            _ when format.Fields.Count == 0 => "No two lines in a row have the same columns yet: list them in [link].",
            1 when labels is [""] && format.Fields.Count > 1 => $"Each line has 1 column, and [link] lists "
                + $"{format.Fields.Count}. Bare numbers cannot be told apart: print them on one line, or with labels.",
            var count when count != format.Fields.Count =>
                $"The lines have {count} columns, and [link] lists {format.Fields.Count}: correct columns.",
            _ when RowPattern.Listed(cycle!, [.. format.Fields.Select(field => field.Name)]) is null =>
                $"The labels are {string.Join(", ", labels.Take(8))}: list the columns in that order.",
            _ => "The counter's column does not hold whole numbers: correct counter. For a time, give clock.",
        };
    }

    private static string ExplainBinary(LinkFormat format, byte[] bytes, bool isText, int? datagramBytes)
    {
        var (packets, length) = Split(format, bytes, datagramBytes);
        var fix = FindFix(format, packets, length);
        if (fix is null && new[] { PacketFraming.Cobs, PacketFraming.Slip }.Except([format.Framing])
            .Select(framing => format with { Framing = framing, Sync = [] })
            .FirstOrDefault(other => Split(other, bytes, null).Length == other.PacketBytes) is { } stuffed)
        {
            return $"The packets fit with framing = \"{stuffed.Framing.ToString().ToLowerInvariant()}\", and no sync.";
        }

        return length switch
        {
            null when format.Framing != PacketFraming.Sync =>
                $"They do not decode as {format.Framing.ToString().ToUpperInvariant()}"
                + (isText ? ", and are text: try format = \"text\"." : $": check framing and {PortOptions}."),
            null => ExplainSync(format, bytes, isText),
            _ when length == format.PacketBytes =>
                $"The length fits, but the checksum fails. {fix ?? "Check its kind, and the bytes that it covers."}",
            _ => $"The frame length is {length} bytes, and [link] adds up to {format.PacketBytes}. "
                + (fix ?? "Check the types of the fields, samples_per_packet and the checksum."),
        };
    }

    private static string ExplainSync(LinkFormat format, byte[] bytes, bool isText)
    {
        byte[] reversed = [.. Enumerable.Reverse(format.Sync)];
        return $"The sync word {Hex(format.Sync)} does not recur"
            + (Split(format with { Sync = reversed }, bytes, null).Length is not null
                ? $", but {Hex(reversed)} does: write sync in the order of the wire."
                : isText ? ", and the bytes are text: try format = \"text\"." : $": check sync and {PortOptions}.");
    }

    /// <summary>Where packets may begin, and the length that most of them have, if there is one.</summary>
    private static (List<ReadOnlyMemory<byte>> Packets, int? Length) Split(
        LinkFormat format, byte[] bytes, int? datagramBytes)
    {
        if (format.Framing == PacketFraming.Datagram)
        {
            return ([bytes], datagramBytes);
        }

        var stuffing = ByteStuffing.For(format.Framing);
        var mark = stuffing is null ? format.Sync : [stuffing.Delimiter];
        int[] marks = [.. Enumerable.Range(0, bytes.Length).Where(at => bytes.AsSpan(at).StartsWith(mark))];
        (ReadOnlyMemory<byte> Packet, int? Length) Between(int from, int to)
        {
            var packet = new byte[to - from];
            return stuffing is null
                ? (bytes.AsMemory(from), to - from)
                : (packet, stuffing.Decode(bytes.AsSpan((from + 1)..to), packet));
        }

        var found = marks.Zip(marks.Skip(1), Between).Where(each => each.Length != 0).ToList();
        var length = found.Where(each => each.Length is not null).CountBy(each => each.Length!.Value)
            .Where(each => 2 * each.Value > found.Count).Select(each => (int?)each.Key).FirstOrDefault();
        return ([.. found.Take(MaxTried).Select(each => each.Packet)], length);
    }

    private static string? FindFix(LinkFormat format, List<ReadOnlyMemory<byte>> packets, int? length) =>
        Variants(format).FirstOrDefault(other => other.PacketBytes == length && Passes(other, packets)) is { } matching
            ? $"They pass with checksum = \"{matching.Checksum.Name}\""
                + (matching.ChecksumCoversSync == format.ChecksumCoversSync ? "" : ", " + ChecksumFrom(matching))
                + $" and byte_order = \"{(matching.IsBigEndian ? "big" : "little")}\"."
            : null;

    private static string ChecksumFrom(LinkFormat format) =>
        $"checksum_from = \"{(format.ChecksumCoversSync ? "sync" : "fields")}\"";

    private static IEnumerable<LinkFormat> Variants(LinkFormat format) =>
        from checksum in Checksum.All.Where(checksum => checksum.Bytes > 0)
        from isBigEndian in new[] { format.IsBigEndian, !format.IsBigEndian }
        from coversSync in Enumerable.Range(0, 2)
        select format with { Checksum = checksum, IsBigEndian = isBigEndian, ChecksumCoversSync = coversSync == 1 };

    private static bool Passes(LinkFormat format, List<ReadOnlyMemory<byte>> packets)
    {
        var layout = new PacketLayout(format);
        return 2 * packets.Count(packet => layout.StartsWithPacket(packet.Span)) >= packets.Count;
    }
}
