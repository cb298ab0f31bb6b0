namespace PolActors.Protocols.BoardFormats;

/// <summary>One sample of every field.</summary>
/// <param name="Row">The fields, little-endian and unpadded.</param>
/// <param name="DamagedBefore">The estimated number of damaged frames since the last good one.</param>
internal sealed record Frame(byte[] Row, ulong Counter, int WireBytes, long DamagedBefore);

/// <summary>Whether more bytes may follow those received.</summary>
internal enum LineState
{
    Active,
    Idle,
    Closed,
}

/// <summary>Finds the frames of a board's own format, however the stream is split into reads.</summary>
internal interface IFrameScanner
{
    /// <summary>Its fields are known by the time that the first frame is returned.</summary>
    LinkFormat Format { get; }

    long BytesDiscarded { get; }

    List<Frame> Scan(ReadOnlySpan<byte> bytes, LineState state);
}
