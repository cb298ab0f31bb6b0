namespace PolActors.Storage.Text;

/// <summary>A stream whose first bytes can be looked at before it is read, even if it is a pipe.</summary>
internal sealed class PeekedStream : Stream
{
    private const int PeekedBytes = 1 << 16;

    private readonly Stream _source;
    private readonly byte[] _start;
    private long _position;

    /// <param name="source">Stays the caller's to dispose of.</param>
    public PeekedStream(Stream source)
    {
        var bytes = new byte[PeekedBytes];
        (_source, _start) = (source, bytes[..source.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)]);
    }

    public ReadOnlySpan<byte> Start => _start;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => _position; set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        var unread = Start[(int)Math.Min(_position, _start.Length)..];
        var count = unread.IsEmpty ? _source.Read(buffer) : Math.Min(unread.Length, buffer.Length);
        unread[..Math.Min(unread.Length, count)].CopyTo(buffer);
        _position += count;
        return count;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
