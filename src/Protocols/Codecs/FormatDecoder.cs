using System.Buffers;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.BoardFormats.Numbering;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.Codecs;

/// <summary>Decodes a board's own format: finds frames, numbers them and gathers them into blocks.</summary>
internal sealed class FormatDecoder : IStreamDecoder
{
    /// <summary>
    /// A port closed after this long a silence had stalled, and was not unplugged, so a partial frame is kept for the
    /// next connection. The value is a convention.
    /// </summary>
    private const double StallTimeoutS = 5;

    /// <summary>
    /// Other lines wait for the next frame, which gives their place, unless so many gather. A convention.
    /// </summary>
    private const int MaxWaitingLines = 256;

    private readonly Instrument _instrument;
    private readonly FrameScanner _scanner;
    private readonly TimeProvider _clock;
    private readonly long _createdAt;
    private readonly int _samplesPerFrame;
    private readonly FramePlacer _placer;
    private readonly UnreadWatch _unread;
    private readonly CounterHint _hint;
    private readonly ArrayBufferWriter<byte> _rows = new();
    private BoardDescription? _board;
    private long _discardsReported;
    private bool _isUnordered;

    public FormatDecoder(Instrument instrument, FrameScanner scanner, TimeProvider clock)
    {
        (_instrument, _scanner, _clock, _createdAt) = (instrument, scanner, clock, clock.GetTimestamp());
        _samplesPerFrame = scanner.Format.SamplesPerFrame;
        _placer = new(scanner.Format, instrument.SampleRateHz / _samplesPerFrame);
        _unread = new(scanner, _placer, instrument.SampleRateHz);
        _hint = new(instrument);
    }

    /// <inheritdoc cref="FrameScanner.IsLearning"/>
    public bool IsLearning => _scanner.IsLearning || (_scanner.FramesFound > 0 && _board is null);

    private double NowS => _clock.GetElapsedTime(_createdAt).TotalSeconds;

    public DecodeResult Decode(ReadOnlySpan<byte> bytes) => Receive(bytes, LineState.Active);

    public DecodeResult Decode(IReadOnlyList<byte[]> datagrams)
    {
        var nowS = NowS;
        _isUnordered = true;
        return Gather(
            [.. datagrams.SelectMany(datagram => _scanner.Scan(datagram, LineState.DatagramEnd, nowS))],
            datagrams.Sum(datagram => datagram.Length),
            LineState.Active);
    }

    public DecodeResult Pause() => Receive([], LineState.Idle);

    public DecodeResult End(bool isCut = false)
    {
        var isStalled = !isCut && NowS - _scanner.ArrivalS >= StallTimeoutS;
        var last = Receive([], isStalled ? LineState.Idle : LineState.Closed);
        _placer.Interrupt();
        return last;
    }

    public byte[] TakeRequest() => [];

    private DecodeResult Receive(ReadOnlySpan<byte> bytes, LineState state) =>
        Gather(_scanner.Scan(bytes, state, NowS), bytes.Length, state);

    private DecodeResult Gather(List<Frame> found, int bytesReceived, LineState state)
    {
        var nowS = NowS;
        var blocks = ToBlocks(_placer.Place(found, _isUnordered, state, nowS, _scanner.Warnings), nowS);
        var unreadFrames = _unread.Update(found, state);
        var discarded = _scanner.BytesDiscarded + _placer.BytesDiscarded - _discardsReported;
        _discardsReported += discarded;
        var isWaiting = _board is null
            || (state == LineState.Active && unreadFrames == 0 && _scanner.OtherLines.Count < MaxWaitingLines);
        var result = new DecodeResult(blocks, bytesReceived, discarded)
        {
            Advice = _hint.Examine(blocks),
            Warnings = [.. _scanner.Warnings],
            Lines = isWaiting ? [] : TakeLines(long.MaxValue),
            ClockRateHz = _placer.OtherRateHz * _samplesPerFrame,
            UnreadSamples = unreadFrames * _samplesPerFrame,
        };
        _scanner.Warnings.Clear();
        return result;
    }

    private List<ReceivedBlock> ToBlocks(List<NumberedFrame> frames, double nowS)
    {
        var blocks = new List<ReceivedBlock>();
        for (var next = 0; next < frames.Count;)
        {
            var first = frames[next];
            var lines = TakeLines(first.Frame.Ordinal);
            var nextLine = _scanner.OtherLines.TryPeek(out var line) ? line.Ordinal : long.MaxValue;
            _rows.ResetWrittenCount();
            do
            {
                _rows.Write(frames[next++].Frame.Rows);
            }
            while (next < frames.Count && !frames[next].Restarted && frames[next].Number == frames[next - 1].Number + 1
                && frames[next].Frame.Ordinal < nextLine);

            _board ??= Describe();
            var block = FrameCodec.Decode(_board, first.Number * _samplesPerFrame, _rows.WrittenSpan);
            var heldS = nowS - first.Frame.ArrivalS;
            blocks.Add(new(_board, block, first.Restarted) { LinesBefore = lines, HeldS = heldS });
        }

        return blocks;
    }

    private List<string> TakeLines(long throughOrdinal)
    {
        var lines = new List<string>();
        while (_scanner.OtherLines.TryPeek(out var line) && line.Ordinal <= throughOrdinal)
        {
            lines.Add(_scanner.OtherLines.Dequeue().Text);
        }

        return lines;
    }

    private BoardDescription Describe()
    {
        var format = _scanner.Format;
        var channels = _instrument.Channels.Select(channel => channel.Field).ToHashSet();
        var flags = _instrument.Channels.Select(channel => channel.FlagsField)
            .Concat(format.Fields.Select(field => field.Name + PsbChannel.FlagEnding)).ToHashSet();
        string[] pointing = [.. _instrument.Pointing?.All ?? []];
        bool IsTiming(int index) => index == format.CounterField || index == format.Clock?.Field;

        // If the instrument lists no channel, every column with no other role is a channel.
        ColumnRole RoleOf(string name, int index) => channels.Contains(name) ? ColumnRole.Channel
            : flags.Contains(name) ? ColumnRole.Flags
            : channels.Count > 0 || IsTiming(index) || index < format.HeaderFields || pointing.Contains(name)
                ? ColumnRole.Other
                : ColumnRole.Channel;
        var columns = format.Fields
            .Select((field, at) => new BoardColumn(field.Name, field.Type, RoleOf(field.Name, at)));
        return new BoardDescription("", _instrument.SampleRateHz, [.. columns], "");
    }
}
