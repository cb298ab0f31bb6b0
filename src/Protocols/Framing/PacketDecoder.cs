using System.Buffers;
using System.Threading.Channels;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Protocols.Framing;

/// <summary>The host's side of our protocol. Samples that come before their description wait for it.</summary>
/// <param name="sourceName">What messages call the board.</param>
internal sealed class PacketDecoder(string sourceName) : IStreamDecoder
{
    private readonly PacketScanner _scanner = new();
    private readonly DescriptionFragments _pieces = new();
    private readonly DuplicateFilter _recent = new();
    private readonly PendingPackets _held = new();
    private readonly ArrayBufferWriter<byte> _frames = new();
    private readonly Channel<Stimulus> _stimuli = Channel.CreateBounded<Stimulus>(capacity: 256);
    private (uint Id, BoardDescription Board)? _described;
    private ushort? _boot;
    private long _bytesRejected;
    private long _discardsReported;
    private long _packetsUndescribed;
    private bool _shouldAsk;

    public DecodeResult Decode(ReadOnlySpan<byte> bytes) => Accept(_scanner.Scan(bytes), bytes.Length);

    public DecodeResult Pause() => Accept(_scanner.Pause(), 0);

    public DecodeResult End()
    {
        var last = Accept(_scanner.End(), 0);

        // A board that restarts while it is unplugged may well send the very same packets again.
        _recent.Clear();
        _packetsUndescribed = 0;
        return last;
    }

    public byte[] TakeRequest()
    {
        var request = _shouldAsk ? new Packet(PacketKind.Describe, 0, 0, 0, default).ToBytes() : [];
        _shouldAsk = false;
        while (_stimuli.Reader.TryPeek(out var stimulus) && Request(stimulus) is { } packet)
        {
            request = [.. request, .. packet];
            _stimuli.Reader.TryRead(out _);
        }

        return request;
    }

    /// <summary>The stimulus goes out with the next request, once the board has been heard.</summary>
    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) =>
        _stimuli.Writer.WriteAsync(stimulus, cancellation).AsTask();

    /// <summary>The bytes that ask the board last heard from for a stimulus. Null before its first samples.</summary>
    public byte[]? Request(Stimulus stimulus) =>
        (_boot, _described) is ({ } boot, var (id, _)) ? StimulusCodec.Encode(stimulus, boot, id).ToBytes() : null;

    private DecodeResult Accept(List<Packet> packets, int bytesReceived)
    {
        var blocks = new List<ReceivedBlock>();
        foreach (var packet in packets)
        {
            if (packet.Version != Packet.CurrentVersion)
            {
                RejectVersion(packet);
            }
            else if (packet.Kind == PacketKind.Samples)
            {
                Hold(packet);
            }
            else if (packet.Kind == PacketKind.Description && packet.DescriptionId != _described?.Id)
            {
                Release(blocks);
                Learn(packet);
            }
        }

        Release(blocks);
        var discarded = _scanner.BytesDiscarded + _bytesRejected - _discardsReported;
        _discardsReported += discarded;
        return new DecodeResult(blocks, bytesReceived, discarded);
    }

    private void RejectVersion(Packet packet) => _bytesRejected += _described is not null
        ? packet.WireBytes
        : throw InputException.In(sourceName, $"the board speaks version {packet.Version} of the protocol, and this "
            + $"PolActors only version {Packet.CurrentVersion}. Install a newer one.");

    private void Learn(Packet packet)
    {
        try
        {
            if (_pieces.Add(packet) is { } bytes)
            {
                _described = (packet.DescriptionId, DescriptionCodec.Decode(bytes));
                _packetsUndescribed = 0;
                while (_held.TryPeek(out var stale) && stale.DescriptionId != packet.DescriptionId)
                {
                    _bytesRejected += _held.Dequeue().WireBytes;
                }
            }
        }
        catch (InvalidDataException error)
        {
            throw InputException.In(sourceName, $"the board's description cannot be used: {error.Message}. "
                + "Check its firmware against docs/protocol.md.", error);
        }
    }

    private void Hold(Packet packet)
    {
        if (!_recent.Add(packet))
        {
            _bytesRejected += packet.WireBytes;
            return;
        }

        // Ask ever more rarely: the answer takes a while, and some boards never listen.
        _shouldAsk |= packet.DescriptionId != _described?.Id && long.IsPow2(++_packetsUndescribed)
            && long.Log2(_packetsUndescribed) % 4 == 0;
        _held.Enqueue(packet);
        while (_held.IsOverfull)
        {
            _bytesRejected += _held.Dequeue().WireBytes;
        }
    }

    /// <summary>Turns the held packets that can be read into blocks, one for each unbroken stretch.</summary>
    private void Release(List<ReceivedBlock> blocks)
    {
        while (_described is var (id, board) && _held.TryPeek(out var first) && first.DescriptionId == id)
        {
            var rowBytes = board.RowBytes;
            _frames.ResetWrittenCount();
            while (_held.TryPeek(out var next) && (next.DescriptionId, next.Boot) == (id, first.Boot)
                && next.Sample == first.Sample + (_frames.WrittenCount / rowBytes))
            {
                var isWhole = _held.Dequeue().Payload.Length % rowBytes == 0;
                _frames.Write(isWhole ? next.Payload.Span : []);
                _bytesRejected += isWhole ? 0 : next.WireBytes;
            }

            if (_frames.WrittenCount > 0)
            {
                var block = FrameCodec.Decode(board, first.Sample, _frames.WrittenSpan);
                blocks.Add(new ReceivedBlock(board, block, Restarted: (_boot ?? first.Boot) != first.Boot));
                _boot = first.Boot;
            }
        }
    }
}
