using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Decodes a board's own format: finds frames, numbers them and gathers them into blocks.</summary>
internal sealed class FormatDecoder(Instrument instrument, IFrameScanner scanner, TimeProvider clock) : IStreamDecoder
{
    /// <summary>
    /// A port closed after this long a silence had stalled, and was not unplugged, so a partial frame is kept for the
    /// next connection. The value is a convention.
    /// </summary>
    private const double StallTimeoutS = 5;

    private readonly FrameNumberer _numberer = new(scanner.Format, instrument.SampleRateHz);
    private readonly ArrayBufferWriter<byte> _rows = new();
    private readonly long _createdAt = clock.GetTimestamp();
    private BoardDescription? _board;
    private double _lastByteS;
    private long _discardsReported;

    private double NowS => clock.GetElapsedTime(_createdAt).TotalSeconds;

    public DecodeResult Decode(ReadOnlySpan<byte> bytes)
    {
        _lastByteS = NowS;
        return Receive(bytes, LineState.Active);
    }

    public DecodeResult Pause() => Receive([], LineState.Idle);

    public DecodeResult End() => Receive([], NowS - _lastByteS < StallTimeoutS ? LineState.Closed : LineState.Idle);

    public byte[] TakeRequest() => [];

    private DecodeResult Receive(ReadOnlySpan<byte> bytes, LineState state)
    {
        var frames = _numberer.Assign(scanner.Scan(bytes, state), _lastByteS, state);
        var blocks = new List<ReceivedBlock>();
        for (var next = 0; next < frames.Count;)
        {
            var first = frames[next];
            _rows.ResetWrittenCount();
            do
            {
                _rows.Write(frames[next++].Row);
            }
            while (next < frames.Count && !frames[next].Restarted
                && frames[next].Sample == frames[next - 1].Sample + 1);

            _board ??= Describe();
            var block = FrameCodec.Decode(_board, first.Sample, _rows.WrittenSpan);
            blocks.Add(new ReceivedBlock(_board, block, first.Restarted));
        }

        var discarded = scanner.BytesDiscarded + _numberer.BytesDiscarded - _discardsReported;
        _discardsReported += discarded;
        return new DecodeResult(blocks, bytes.Length, discarded);
    }

    private BoardDescription Describe()
    {
        var format = scanner.Format;
        var channels = instrument.Channels.Select(channel => channel.Field).ToHashSet();
        var flags = instrument.Channels.Select(channel => channel.FlagsField)
            .Concat(format.Fields.Select(field => field.Name + PsbChannel.FlagEnding)).ToHashSet();
        string[] pointing = [.. instrument.Pointing?.All ?? []];

        // If the instrument lists no channel, every column with no other role is a channel.
        ColumnRole RoleOf(string name, int index) => channels.Contains(name) ? ColumnRole.Channel
            : flags.Contains(name) ? ColumnRole.Flags
            : channels.Count > 0 || index == format.CounterField || pointing.Contains(name) ? ColumnRole.Other
            : ColumnRole.Channel;
        var columns = format.Fields
            .Select((field, at) => new BoardColumn(field.Name, field.Type, RoleOf(field.Name, at)));
        return new BoardDescription("", instrument.SampleRateHz, [.. columns], "");
    }
}
