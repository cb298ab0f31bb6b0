using System.Buffers;
using System.Threading.Channels;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Protocols.Framing;

/// <summary>Decodes our own protocol. Samples that arrive before their description are buffered for it.</summary>
/// <param name="sourceName">The board's name in error messages.</param>
internal sealed class PacketDecoder(string sourceName, TimeProvider? clock = null) : IStreamDecoder
{
    private readonly TimeProvider _clock = clock ?? TimeProvider.System;
    private readonly PacketOrder _order = new();
    private readonly PacketScanner _scanner = new();
    private readonly DescriptionFragments _fragments = new();
    private readonly DuplicateFilter _duplicates = new();
    private readonly PendingPackets _pending = new();
    private readonly ArrayBufferWriter<byte> _frames = new();
    private readonly Channel<Stimulus> _stimuli = Channel.CreateBounded<Stimulus>(capacity: 256);
    private (uint Id, BoardDescription Board)? _description;
    private ushort? _boot;
    private long _bytesRejected;
    private long _discardsReported;
    private long _packetsUndescribed;
    private bool _shouldRequestDescription;
    private bool _isUnordered;
    private int _packetBytes;

    private double NowS => (double)_clock.GetTimestamp() / _clock.TimestampFrequency;

    public DecodeResult Decode(ReadOnlySpan<byte> bytes) => Accept(_scanner.Scan(bytes), bytes.Length);

    public DecodeResult Decode(IReadOnlyList<byte[]> datagrams)
    {
        _isUnordered = true;
        List<Packet> packets = [.. datagrams.SelectMany(datagram => _scanner.Scan(datagram).Concat(_scanner.Pause()))];
        return Accept(packets, datagrams.Sum(datagram => datagram.Length));
    }

    public DecodeResult Pause() => Accept(_scanner.Pause(), 0);

    public DecodeResult End(bool isCut = false)
    {
        var last = Accept(_scanner.End(), 0, isLast: true);

        // A board that restarts while it is unplugged may send identical packets again.
        _duplicates.Clear();
        _packetsUndescribed = 0;
        return last;
    }

    public byte[] TakeRequest()
    {
        var request = _shouldRequestDescription ? new Packet(PacketKind.Describe, 0, 0, 0, default).ToBytes() : [];
        _shouldRequestDescription = false;
        while (_stimuli.Reader.TryPeek(out var stimulus) && EncodeStimulus(stimulus) is { } packet)
        {
            request = [.. request, .. packet];
            _stimuli.Reader.TryRead(out _);
        }

        return request;
    }

    /// <summary>Queues the stimulus. It is sent with the next request, once the board has sent samples.</summary>
    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) =>
        _stimuli.Writer.WriteAsync(stimulus, cancellation).AsTask();

    /// <summary>Encodes a stimulus for the board's present boot. Null before its first samples.</summary>
    public byte[]? EncodeStimulus(Stimulus stimulus) =>
        (_boot, _description) is ({ } boot, var (id, _)) ? StimulusCodec.Encode(stimulus, boot, id).ToBytes() : null;

    private DecodeResult Accept(List<Packet> packets, int bytesReceived, bool isLast = false)
    {
        var blocks = new List<ReceivedBlock>();
        foreach (var packet in _isUnordered ? _order.Restore(packets, _description?.Board, NowS, isLast) : packets)
        {
            if (packet.Version != Packet.CurrentVersion)
            {
                RejectVersion(packet);
            }
            else if (packet.Kind == PacketKind.Samples)
            {
                Enqueue(packet);
            }
            else if (packet.Kind == PacketKind.Description && packet.DescriptionId != _description?.Id)
            {
                DecodePending(blocks);
                AddDescriptionFragment(packet);
            }
        }

        DecodePending(blocks);
        var discarded = _scanner.BytesDiscarded + _order.BytesDiscarded + _bytesRejected - _discardsReported;
        _discardsReported += discarded;
        return new DecodeResult(blocks, bytesReceived, discarded)
        {
            PacketPeriodS = _description is var (_, board)
                ? Math.Max(1, _packetBytes / board.RowBytes) / board.SampleRateHz
                : null,
        };
    }

    private void RejectVersion(Packet packet) => _bytesRejected += _description is not null
        ? packet.WireBytes
        : throw InputException.In(sourceName, $"the board speaks version {packet.Version} of the protocol, and this "
            + $"PolActors only version {Packet.CurrentVersion}. Install a newer one.");

    private void AddDescriptionFragment(Packet packet)
    {
        try
        {
            if (_fragments.Add(packet) is { } bytes)
            {
                _description = (packet.DescriptionId, DescriptionCodec.Decode(bytes));
                _packetsUndescribed = 0;
                while (_pending.TryPeek(out var stale) && stale.DescriptionId != packet.DescriptionId)
                {
                    _bytesRejected += _pending.Dequeue().WireBytes;
                }
            }
        }
        catch (InvalidDataException error)
        {
            throw InputException.In(sourceName, $"the board's description cannot be used: {error.Message}. "
                + "Check its firmware against docs/protocol.md.", error);
        }
    }

    private void Enqueue(Packet packet)
    {
        if (!_duplicates.TryAdd(packet))
        {
            _bytesRejected += packet.WireBytes;
            return;
        }

        // Exponential backoff, at packets 1, 16, 256...: the reply takes time, and some boards never read requests.
        _shouldRequestDescription |= packet.DescriptionId != _description?.Id && long.IsPow2(++_packetsUndescribed)
            && long.Log2(_packetsUndescribed) % 4 == 0;
        _packetBytes = packet.Payload.Length;
        _pending.Enqueue(packet);
        while (_pending.IsOverCapacity)
        {
            _bytesRejected += _pending.Dequeue().WireBytes;
        }
    }

    /// <summary>Decodes the pending packets whose description is known, a block for each contiguous range.</summary>
    private void DecodePending(List<ReceivedBlock> blocks)
    {
        while (_description is var (id, board) && _pending.TryPeek(out var first) && first.DescriptionId == id)
        {
            var rowBytes = board.RowBytes;
            _frames.ResetWrittenCount();
            while (_pending.TryPeek(out var next) && (next.DescriptionId, next.Boot) == (id, first.Boot)
                && next.Sample == first.Sample + (_frames.WrittenCount / rowBytes))
            {
                var isWhole = _pending.Dequeue().Payload.Length % rowBytes == 0;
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

/// <summary>Detects packets that were sent twice.</summary>
internal sealed class DuplicateFilter
{
    /// <summary>By docs/protocol.md, a copy this recent is a duplicate; any other step back is a reset.</summary>
    public const int Window = 64;

    private readonly Queue<Packet> _packets = [];

    /// <summary>Returns false, and adds nothing, if the packet is a duplicate.</summary>
    public bool TryAdd(Packet packet)
    {
        foreach (var earlier in _packets)
        {
            if (earlier.Sample == packet.Sample && earlier.Boot == packet.Boot
                && earlier.Payload.Span.SequenceEqual(packet.Payload.Span))
            {
                return false;
            }
        }

        _packets.Enqueue(packet);
        if (_packets.Count > Window)
        {
            _packets.Dequeue();
        }

        return true;
    }

    public void Clear() => _packets.Clear();
}

/// <summary>Packets of samples that wait for their description, oldest first.</summary>
internal sealed class PendingPackets
{
    private const int MaxBytes = 64 << 20;

    private readonly Queue<Packet> _packets = [];
    private long _bytes;

    public bool IsOverCapacity => _bytes > MaxBytes;

    public bool TryPeek(out Packet oldest) => _packets.TryPeek(out oldest);

    public void Enqueue(Packet packet)
    {
        _packets.Enqueue(packet);
        _bytes += packet.WireBytes;
    }

    public Packet Dequeue()
    {
        var oldest = _packets.Dequeue();
        _bytes -= oldest.WireBytes;
        return oldest;
    }
}
