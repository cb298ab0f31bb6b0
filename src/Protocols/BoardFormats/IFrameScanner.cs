namespace PolActors.Protocols.BoardFormats;

/// <summary>One sample of every field.</summary>
/// <param name="Row">The fields, little-endian and unpadded.</param>
/// <param name="DamagedBefore">How many frames the bytes since the last good one seem to have been.</param>
internal sealed record Frame(byte[] Row, ulong Counter, int WireBytes, long DamagedBefore);

/// <summary>How much more may follow the bytes at hand.</summary>
internal enum LineState
{
    Flowing,
    Quiet,
    Ended,
}

/// <summary>Finds the frames of a board's own format, however the stream is cut into reads.</summary>
internal interface IFrameScanner
{
    /// <summary>Has its fields by the time of the first frame.</summary>
    LinkFormat Format { get; }

    long BytesDiscarded { get; }

    List<Frame> Scan(ReadOnlySpan<byte> bytes, LineState state);
}
