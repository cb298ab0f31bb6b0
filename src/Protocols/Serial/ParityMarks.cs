namespace PolActors.Protocols.Serial;

/// <summary>
/// Undoes the marks of termios's PARMRK, under which FF FF is the byte FF, and FF 00 X is a byte X that came with a
/// parity or framing error. Such a byte becomes two substitutes. Dropping it would turn 123 into 13, and one
/// substitute would pass for data in a binary frame, but two spoil a number and a frame's length alike.
/// </summary>
internal sealed class ParityMarks
{
    /// <summary>ASCII's SUB, which stands for a character that was found to be in error.</summary>
    public const byte Substitute = 0x1A;

    private const byte Escape = 0xFF;

    private State _state;

    private enum State
    {
        Data,
        Escaped,
        Damaged,
    }

    /// <summary>Works in place, however the stream is split. Returns the number of bytes that are left.</summary>
    public int Decode(Span<byte> bytes)
    {
        var count = 0;
        foreach (var next in bytes)
        {
            (_state, var decoded) = (_state, next) switch
            {
                (State.Data, Escape) => (State.Escaped, (byte?)null),
                (State.Data, _) or (State.Escaped, Escape) => (State.Data, next),
                (State.Escaped, _) => (State.Damaged, Substitute),
                _ => (State.Data, Substitute),
            };
            if (decoded is { } value)
            {
                bytes[count++] = value;
            }
        }

        return count;
    }
}
