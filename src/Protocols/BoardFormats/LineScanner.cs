using System.Runtime.InteropServices;
using System.Text;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Finds lines of numbers. Any run of CR and LF ends a line; a pause does not.</summary>
internal sealed class LineScanner(LinkFormat format) : IFrameScanner
{
    public const int MaxLineBytes = 1 << 18;

    private const int MaxUnparsedLines = 64;

    private readonly List<byte> _line = [];
    private readonly List<(string Text, int Bytes)> _unparsed = [];
    private long _excessBytes;
    private long _damaged;
    private bool _isLastDiscarded;

    public LinkFormat Format { get; private set; } = format;

    public long BytesDiscarded { get; private set; }

    private IEnumerable<string> Names => Format.Fields.Select(each => each.Name);

    public List<Frame> Scan(ReadOnlySpan<byte> bytes, LineState state)
    {
        var frames = new List<Frame>();
        while (bytes.IndexOfAny("\r\n"u8) is >= 0 and var end)
        {
            Append(bytes[..end]);
            EndLine(frames);
            bytes = bytes[(end + 1)..];
        }

        Append(bytes);
        if (state == LineState.Closed)
        {
            // An unterminated line may lack digits.
            BytesDiscarded += _line.Count + _unparsed.Sum(line => line.Bytes);
            _damaged += _line.Count > 0 ? 1 : 0;
            _excessBytes = 0;
            _line.Clear();
            _unparsed.Clear();
        }

        return frames;
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        var kept = Math.Min(bytes.Length, MaxLineBytes - _line.Count);
        _line.AddRange(bytes[..kept]);
        _excessBytes += bytes.Length - kept;
        BytesDiscarded += bytes.Length - kept;
    }

    private void EndLine(List<Frame> frames)
    {
        var text = _excessBytes > 0 ? "too long" : Encoding.UTF8.GetString(CollectionsMarshal.AsSpan(_line));
        var bytes = _line.Count + 1;
        _line.Clear();
        _excessBytes = 0;
        if (!text.AsSpan().ContainsAnyExcept(' ', '\t'))
        {
            // The rest of a line ending is kept or discarded with its line.
            if (_unparsed is [.., var last])
            {
                _unparsed[^1] = (last.Text, last.Bytes + bytes);
            }
            else if (_isLastDiscarded)
            {
                BytesDiscarded += bytes;
            }

            return;
        }

        _unparsed.Add((text, bytes));
        if (Format.Fields.Count == 0 && ColumnNameDetector.Detect(_unparsed.ConvertAll(line => line.Text)) is { } names)
        {
            Format = Format.WithTextColumns(names);
        }

        while (_unparsed.Count > (Format.Fields.Count > 0 ? 0 : MaxUnparsedLines))
        {
            Read(_unparsed[0].Text, _unparsed[0].Bytes, frames);
            _unparsed.RemoveAt(0);
        }
    }

    private void Read(string text, int bytes, List<Frame> frames)
    {
        if (TextLine.Parse(text, Format.CounterField) is { } line && MatchesFormat(line))
        {
            var row = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(line.Values)).ToArray();
            frames.Add(new Frame(row, (line.Counter ?? 0) & Format.CounterMask, bytes, _damaged));
            (_damaged, _isLastDiscarded) = (0, false);
            return;
        }

        var isCommentOrHeader = text.StartsWith('#') || TextLine.Headings(text).SequenceEqual(Names);
        _damaged += isCommentOrHeader ? 0 : 1;
        _isLastDiscarded = true;
        BytesDiscarded += bytes;
    }

    private bool MatchesFormat(TextLine line) => line.Values.Count == Format.Fields.Count
        && (line.Labels.Count == 0 || line.Labels.SequenceEqual(Names))
        && (Format.CounterField is null || line.Counter is not null);
}
