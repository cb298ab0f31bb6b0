using System.IO.Ports;
using PolActors.Protocols.Serial;

namespace PolActors.Protocols.BoardFormats.Binary;

/// <summary>
/// Finds a parity error in a packet that begins with a sync word. The port puts <see cref="ParityMarks"/>' two
/// substitutes in place of the byte. A payload may hold the same two, but only the error moves the next sync word.
/// </summary>
internal static class ParityDamage
{
    private static ReadOnlySpan<byte> Mark => [ParityMarks.Substitute, ParityMarks.Substitute];

    /// <summary>Null if only more bytes can tell.</summary>
    /// <param name="bytes">At least one packet's worth.</param>
    public static bool? IsIn(ReadOnlySpan<byte> bytes, LinkFormat format, LineState state)
    {
        if (format.Serial.Parity == Parity.None || !bytes[..format.PacketBytes].Contains(ParityMarks.Substitute))
        {
            return false;
        }

        var after = bytes[format.PacketBytes..];
        if (state == LineState.Active && after.Length <= format.Sync.Length)
        {
            return null;
        }

        return !after.IsEmpty && bytes[..(format.PacketBytes + 1)].IndexOf(Mark) >= 0
            && (!after.StartsWith(format.Sync) || after[1..].StartsWith(format.Sync));
    }
}
