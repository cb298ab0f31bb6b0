using System.Buffers;
using System.IO.Hashing;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Protocols.Framing;

/// <summary>The board's side of our protocol. It describes itself first, last, when asked, and now and then.</summary>
internal sealed class PacketEncoder : IStreamEncoder
{
    private const int DefaultPayloadBytes = 1024;
    private const double PacketS = 0.1;
    private const double RepeatS = 2;
    private const int SampleBytesPerDescriptionByte = 10;

    private readonly BoardDescription _board;
    private readonly ushort _boot;
    private readonly uint _id;
    private readonly byte[][] _pieces;
    private readonly long _framesPerRepeat;
    private readonly PacketScanner _fromHost = new();
    private long _nextSample;
    private long _describeAt = long.MinValue;

    public PacketEncoder(BoardDescription board, ushort boot = 0)
    {
        if (DescriptionCodec.ProblemWith(board) is { } problem)
        {
            throw new InputException($"This board cannot be put on a link: {problem}. Change its instrument file.");
        }

        var description = DescriptionCodec.Encode(board);
        (_board, _boot, _id) = (board, boot, Crc32.HashToUInt32(description));
        _pieces = [.. DescriptionFragments.Split(description)];
        FramesPerPacket =
            (int)Math.Max(1, Math.Min(board.SampleRateHz * PacketS, DefaultPayloadBytes / board.RowBytes));
        _framesPerRepeat = (long)Math.Max(
            board.SampleRateHz * RepeatS, SampleBytesPerDescriptionByte * description.Length / board.RowBytes);
    }

    public int FramesPerPacket { get; }

    public void Encode(SampleBlock block, IBufferWriter<byte> output)
    {
        var frames = FrameCodec.Encode(_board, block);
        var rowBytes = _board.RowBytes;
        for (var start = 0; start < block.Count; start += FramesPerPacket)
        {
            _nextSample = block.FirstSample + start;
            if (_nextSample >= _describeAt)
            {
                Describe(output);
            }

            var payload = frames.AsMemory(start * rowBytes, Math.Min(FramesPerPacket, block.Count - start) * rowBytes);
            new Packet(PacketKind.Samples, _boot, _id, _nextSample, payload).WriteTo(output);
        }

        _nextSample = block.EndSample;
    }

    // A host that joined late, and cannot ask, still learns what it has been holding.
    public void End(IBufferWriter<byte> output) => Describe(output);

    public IReadOnlyList<Stimulus> Hear(ReadOnlySpan<byte> bytes)
    {
        var packets = _fromHost.Scan(bytes).FindAll(packet => packet.Version == Packet.CurrentVersion);
        if (packets.Exists(packet => packet.Kind == PacketKind.Describe))
        {
            _describeAt = long.MinValue;
        }

        // A sample's number and a column's place mean nothing in another boot, or under another description.
        return
        [
            .. packets.Where(packet => (packet.Boot, packet.DescriptionId) == (_boot, _id))
                .Select(StimulusCodec.Decode).OfType<Stimulus>()
                .Where(stimulus => stimulus.Column < _board.Columns.Count),
        ];
    }

    private void Describe(IBufferWriter<byte> output)
    {
        foreach (var piece in _pieces)
        {
            new Packet(PacketKind.Description, _boot, _id, _nextSample, piece).WriteTo(output);
        }

        _describeAt = _nextSample + _framesPerRepeat;
    }
}
