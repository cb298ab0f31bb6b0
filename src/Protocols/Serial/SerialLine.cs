namespace PolActors.Protocols.Serial;

/// <summary>
/// An open serial port. One read and one write may be under way at a time. Neither can be cancelled on every system,
/// so closing the port is what ends them.
/// </summary>
internal abstract class SerialLine(string name) : Stream
{
    /// <summary>As the user gave it.</summary>
    public string Name => name;

    /// <summary>Another program that has the port open, but was not seen to read it.</summary>
    public string? SharedWith { get; init; }

    /// <summary>What has been written, and has not yet left the driver.</summary>
    public abstract int BytesToWrite { get; }

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public abstract override ValueTask<int> ReadAsync(
        Memory<byte> buffer, CancellationToken cancellationToken = default);

    public abstract override ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default);

    public override int Read(byte[] buffer, int offset, int count) =>
        ReadAsync(buffer.AsMemory(offset, count)).AsTask().GetAwaiter().GetResult();

    public override void Write(byte[] buffer, int offset, int count) =>
        WriteAsync(buffer.AsMemory(offset, count)).AsTask().GetAwaiter().GetResult();

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}

/// <summary>Another program has the port. Nothing was read from it, and none of its settings was changed.</summary>
internal sealed class PortInUseException(string message) : IOException(message)
{
    /// <param name="holder">Null if the system does not say.</param>
    public static PortInUseException By(string? holder) => new(
        $"the port is in use by {holder ?? "another program"}. Two readers would each get part of the data, so close "
        + "the other one first.");
}
