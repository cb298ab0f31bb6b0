using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.BoardFormats;

/// <summary>The host's side of a board's own format: finds frames, numbers them and gathers them into blocks.</summary>
internal sealed class FormatDecoder(Instrument instrument, IFrameScanner scanner, TimeProvider clock) : IStreamDecoder
{
    /// <summary>A port closed after so long a silence was not unplugged, so half a frame may yet be ended.</summary>
    private const double StallS = 5;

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
        return Receive(bytes, LineState.Flowing);
    }

    public DecodeResult Pause() => Receive([], LineState.Quiet);

    public DecodeResult End() => Receive([], NowS - _lastByteS < StallS ? LineState.Ended : LineState.Quiet);

    public byte[] TakeRequest() => [];

    private DecodeResult Receive(ReadOnlySpan<byte> bytes, LineState state)
    {
        var frames = _numberer.Number(scanner.Scan(bytes, state), _lastByteS, state);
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

        // Where the file lists no channel, whatever has no other use is one.
        ColumnRole RoleOf(string name, int index) => channels.Contains(name) ? ColumnRole.Channel
            : flags.Contains(name) ? ColumnRole.Flags
            : channels.Count > 0 || index == format.Counter || pointing.Contains(name) ? ColumnRole.Other
            : ColumnRole.Channel;
        var columns = format.Fields
            .Select((field, at) => new BoardColumn(field.Name, field.Type, RoleOf(field.Name, at)));
        return new BoardDescription("", instrument.SampleRateHz, [.. columns], "");
    }
}
