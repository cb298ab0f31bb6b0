using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Framing;

/// <summary>Puts packets of samples that came by datagram back in the order of their sample numbers.</summary>
internal sealed class PacketOrder
{
    private readonly Resequencer<Packet> _resequencer =
        new((one, other) => one.Payload.Span.SequenceEqual(other.Payload.Span));

    private Packet? _previous;

    /// <summary>The bytes of the packets that were repeats, or came too late.</summary>
    public long BytesDiscarded { get; private set; }

    /// <param name="board">Null until it has described itself.</param>
    /// <param name="isLast">No more packets will come, so none is held back.</param>
    public List<Packet> Restore(List<Packet> packets, BoardDescription? board, double nowS, bool isLast)
    {
        var ordered = new List<Packet>();
        foreach (var packet in packets)
        {
            if (packet.Kind == PacketKind.Samples)
            {
                Add(packet, board, nowS);
                continue;
            }

            // Samples must be decoded before a new description replaces theirs.
            var isNew = _previous is { } last && last.DescriptionId != packet.DescriptionId;
            ordered.AddRange([.. isNew ? _resequencer.Release(double.PositiveInfinity) : [], packet]);
        }

        return [.. ordered, .. _resequencer.Release(isLast ? double.PositiveInfinity : nowS)];
    }

    private void Add(Packet packet, BoardDescription? board, double nowS)
    {
        var step = _previous is { } last && (last.Boot, last.DescriptionId) == (packet.Boot, packet.DescriptionId)
            ? (double)packet.Sample - last.Sample
            : double.NaN;

        // Before the description, a packet's bytes bound its samples.
        var samples = Math.Max(1, packet.Payload.Length / (board?.RowBytes ?? 1));
        var maxBack = samples * Resequencer<Packet>.MaxPacketsBack((board?.SampleRateHz ?? 0) / samples);
        var isTaken = _resequencer.TryAdd(packet, step, board is null ? double.NaN : samples, maxBack, nowS);
        BytesDiscarded += isTaken ? 0 : packet.WireBytes;
        _previous = packet;
    }
}
