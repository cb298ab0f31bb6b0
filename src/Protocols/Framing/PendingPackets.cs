namespace PolActors.Protocols.Framing;

/// <summary>Packets of samples that wait for their description, oldest first.</summary>
internal sealed class PendingPackets
{
    private const int MaxBytes = 64 << 20;

    private readonly Queue<Packet> _packets = [];
    private long _bytes;

    public bool IsOverfull => _bytes > MaxBytes;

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
