namespace PolActors.Protocols.Framing;

/// <summary>Tells a packet that was sent twice from a new one.</summary>
internal sealed class DuplicateFilter
{
    /// <summary>A copy of one of the last so many packets is a repeat. Any other step back is a reset.</summary>
    private const int RepeatWindow = 64;

    private readonly Queue<Packet> _packets = [];

    /// <summary>Returns false, and adds nothing, if the packet is a repeat.</summary>
    public bool Add(Packet packet)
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
        if (_packets.Count > RepeatWindow)
        {
            _packets.Dequeue();
        }

        return true;
    }

    public void Clear() => _packets.Clear();
}
