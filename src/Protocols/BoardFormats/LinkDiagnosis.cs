using System.Text;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Says what is likely wrong when bytes arrive and no frame parses.</summary>
internal static class LinkDiagnosis
{
    // A heuristic that allows for some line noise. Of random bytes, 98 in 256 are printable.
    private const double MinPrintable = 0.95;
    private const int ShownBytes = 24;
    private const string PortOptions = "--baud (and parity and stop_bits)";

    public static string Explain(LinkFormat format, byte[] bytes)
    {
        var isText = bytes.Count(value => value is (>= 32 and < 127) or 9 or 10 or 13) > MinPrintable * bytes.Length;
        var cause = (format.Kind, isText) switch
        {
            (LinkKind.Text, true) => ExplainText(format, Encoding.ASCII.GetString(bytes)),
            (LinkKind.Text, false) => $"They are not text: check {PortOptions}, or describe a binary format in [link].",
            (LinkKind.Binary, _) => ExplainBinary(format, bytes, isText),
            (_, true) => "They are text: for lines of numbers give --rate HZ, or an instrument file with a [link].",
            _ => $"They are not our protocol: check {PortOptions}, or describe the board's format in [link].",
        };
        var shown = bytes[..Math.Min(bytes.Length, ShownBytes)];
        return $"bytes are arriving, but no frame parses. {cause} The first bytes: {Hex(shown)} "
            + $"|{string.Concat(shown.Select(value => value is >= 32 and < 127 ? (char)value : '.'))}|";
    }

    private static string Hex(byte[] bytes) => BitConverter.ToString(bytes).Replace('-', ' ');

    private static string ExplainText(LinkFormat format, string text)
    {
        var lines = text.Split('\r', '\n').SkipLast(1).Where(line => line != "").ToList();
        var modal = lines.Select(line => TextLine.Parse(line)).OfType<TextLine>()
            .GroupBy(line => line.Values.Count).MaxBy(group => group.Count())?.Last();
        return modal switch
        {
            _ when lines.Count == 0 => $"No line ends: each needs LF or CR within {LineScanner.MaxLineBytes} bytes.",
            null => "The lines are not plain numbers: remove any units and words, or send the board's start command.",
            { Values.Count: > LinkFormat.MaxFields } => $"A line may have {LinkFormat.MaxFields} columns at most.",
            _ when format.Fields.Count == 0 => "No two lines in a row have the same columns yet: list them in [link].",
            { Values.Count: var count } when count != format.Fields.Count =>
                $"The lines have {count} columns, and [link] lists {format.Fields.Count}: correct columns.",
            { Labels.Count: > 0 } => $"The labels are {string.Join(", ", modal.Labels.Take(8))}: list them as columns.",
            _ => "The counter's column does not hold whole numbers: correct counter.",
        };
    }

    private static string ExplainBinary(LinkFormat format, byte[] bytes, bool isText)
    {
        var starts = Find(format.Sync, bytes);
        if (Spacing(starts) is not { } length)
        {
            byte[] reversed = [.. Enumerable.Reverse(format.Sync)];
            return $"The sync word {Hex(format.Sync)} does not recur" + (Spacing(Find(reversed, bytes)) is not null
                ? $", but {Hex(reversed)} does: write sync in the order of the wire."
                : isText ? ", and the bytes are text: try format = \"text\"." : $": check sync and {PortOptions}.");
        }

        var matching = Variants(format)
            .FirstOrDefault(other => other.FrameBytes == length && Passes(other, starts, bytes));
        var fix = matching is null ? null
            : $"They pass with checksum = \"{matching.Checksum.Name}\", "
                + $"byte_order = \"{(matching.IsBigEndian ? "big" : "little")}\" and "
                + $"checksum_from = \"{(matching.ChecksumCoversSync ? "sync" : "fields")}\".";
        return length == format.FrameBytes
            ? $"Sync and length fit, but the checksum fails. {fix ?? "Check its kind, and the bytes that it covers."}"
            : $"The frame length is {length} bytes, and [link] adds up to {format.FrameBytes}. "
                + (fix ?? "Check the types of the fields, and the checksum.");
    }

    private static List<int> Find(byte[] sync, byte[] bytes) =>
        [.. Enumerable.Range(0, bytes.Length).Where(at => bytes.AsSpan(at).StartsWith(sync))];

    /// <summary>The distance between sync words, if most are the same distance apart.</summary>
    private static int? Spacing(List<int> starts) => starts.Zip(starts.Skip(1), (first, next) => next - first)
        .CountBy(distance => distance)
        .Where(distance => 2 * distance.Value >= starts.Count)
        .Select(distance => (int?)distance.Key)
        .FirstOrDefault();

    private static IEnumerable<LinkFormat> Variants(LinkFormat format) =>
        from checksum in Checksum.All.Where(checksum => checksum.Bytes > 0)
        from isBigEndian in new[] { format.IsBigEndian, !format.IsBigEndian }
        from coversSync in Enumerable.Range(0, 2)
        select format with { Checksum = checksum, IsBigEndian = isBigEndian, ChecksumCoversSync = coversSync == 1 };

    private static bool Passes(LinkFormat format, List<int> starts, byte[] bytes)
    {
        var layout = new FrameLayout(format);
        var tried = starts.Take(32).ToList();
        return 2 * tried.Count(start => layout.StartsWithFrame(bytes.AsSpan(start))) >= tried.Count;
    }
}
