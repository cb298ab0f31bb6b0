namespace PolActors.Protocols.BoardFormats;

/// <summary>The unit that is numbered: one sample of every field, or a packet of several.</summary>
/// <param name="Rows">The samples, each with its fields little-endian and unpadded.</param>
/// <param name="DamagedBefore">The estimated number of damaged frames since the last good one.</param>
internal sealed record Frame(byte[] Rows, ulong Counter, double Clock, int WireBytes, long DamagedBefore)
{
    public double ArrivalS { get; init; }

    /// <summary>The frames that the messages since the last one may have replaced.</summary>
    public long OtherLinesBefore { get; init; }

    /// <summary>The number of frames that the scanner found before this one.</summary>
    public long Ordinal { get; init; }
}

/// <summary>Whether more bytes may follow those received.</summary>
internal enum LineState
{
    Active,

    /// <summary>Active, and these bytes were one datagram.</summary>
    DatagramEnd,
    Idle,
    Closed,
}

/// <summary>Finds the frames of a board's own format, however the stream is split into reads.</summary>
internal abstract class FrameScanner(LinkFormat format)
{
    private readonly List<Frame> _found = [];

    /// <summary>Its fields are known by the time that the first frame is returned.</summary>
    public LinkFormat Format { get; protected set; } = format;

    public long BytesDiscarded { get; protected set; }

    public long FramesFound { get; private set; }

    /// <summary>When the last bytes came.</summary>
    public double ArrivalS { get; private set; }

    /// <summary>The estimated number of damaged frames since the last good one.</summary>
    public abstract long DamagedFrames { get; }

    /// <summary>As <see cref="DamagedFrames"/>, with whatever else came that could be a frame of a new form.</summary>
    public virtual long UnreadFrames => DamagedFrames;

    /// <summary>Frames seem to be coming, and are held until their form is certain.</summary>
    public virtual bool IsLearning => false;

    /// <summary>
    /// The lines that are no frames, each with the ordinal of the next frame, for the caller to take.
    /// </summary>
    public Queue<(long Ordinal, string Text)> OtherLines { get; } = [];

    /// <summary>For the caller to take.</summary>
    public List<string> Warnings { get; } = [];

    protected bool HasBytes { get; private set; }

    /// <summary>The time since the last bytes.</summary>
    protected double QuietS { get; private set; }

    /// <summary>Says in a sentence how what comes now differs from the frames before.</summary>
    public abstract string DescribeUnread();

    public List<Frame> Scan(ReadOnlySpan<byte> bytes, LineState state, double nowS)
    {
        ArrivalS = bytes.IsEmpty ? ArrivalS : nowS;
        HasBytes |= !bytes.IsEmpty;
        QuietS = nowS - ArrivalS;
        Scan(bytes, state);
        List<Frame> found = [.. _found];
        _found.Clear();
        return found;
    }

    protected abstract void Scan(ReadOnlySpan<byte> bytes, LineState state);

    protected void Found(Frame frame, double? arrivalS = null, long otherLinesBefore = 0) => _found.Add(
        frame with { ArrivalS = arrivalS ?? ArrivalS, OtherLinesBefore = otherLinesBefore, Ordinal = FramesFound++ });
}
