using System.Buffers;
using System.IO.Hashing;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Protocols.Framing;

/// <summary>Encodes our own protocol. The description is sent first, last, on request, and periodically.</summary>
internal sealed class PacketEncoder : IStreamEncoder
{
    // Conventions. A full packet spends 2.5% on its 26 bytes of overhead, and descriptions a tenth at most.
    private const int TargetPayloadBytes = 1024;
    private const double MaxPacketDurationS = 0.1;
    private const double DescriptionIntervalS = 2;
    private const int SampleBytesPerDescriptionByte = 10;

    private readonly BoardDescription _board;
    private readonly ushort _boot;
    private readonly uint _id;
    private readonly byte[][] _fragments;
    private readonly long _framesPerDescription;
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
        _fragments = [.. DescriptionFragments.Split(description)];
        FramesPerPacket =
            (int)Math.Max(1, Math.Min(board.SampleRateHz * MaxPacketDurationS, TargetPayloadBytes / board.RowBytes));
        _framesPerDescription = (long)Math.Max(
            board.SampleRateHz * DescriptionIntervalS,
            SampleBytesPerDescriptionByte * description.Length / board.RowBytes);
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
                WriteDescription(output);
            }

            var payload = frames.AsMemory(start * rowBytes, Math.Min(FramesPerPacket, block.Count - start) * rowBytes);
            new Packet(PacketKind.Samples, _boot, _id, _nextSample, payload).WriteTo(output);
        }

        _nextSample = block.EndSample;
    }

    // A host that joined late, and cannot send requests, can then still decode the samples that it has buffered.
    public void End(IBufferWriter<byte> output) => WriteDescription(output);

    public IReadOnlyList<Stimulus> Receive(ReadOnlySpan<byte> bytes)
    {
        var packets = _fromHost.Scan(bytes).FindAll(packet => packet.Version == Packet.CurrentVersion);
        if (packets.Exists(packet => packet.Kind == PacketKind.Describe))
        {
            _describeAt = long.MinValue;
        }

        // Sample numbers and column indices are valid only within one boot and one description.
        return
        [
            .. packets.Where(packet => (packet.Boot, packet.DescriptionId) == (_boot, _id))
                .Select(StimulusCodec.Decode).OfType<Stimulus>()
                .Where(stimulus => stimulus.Column < _board.Columns.Count),
        ];
    }

    private void WriteDescription(IBufferWriter<byte> output)
    {
        foreach (var fragment in _fragments)
        {
            new Packet(PacketKind.Description, _boot, _id, _nextSample, fragment).WriteTo(output);
        }

        _describeAt = _nextSample + _framesPerDescription;
    }
}
