using System.IO.Ports;
using PolActors.Protocols.Serial;

namespace PolActors.Emulator.Links;

/// <summary>
/// The board's end of a real serial line. Nothing on such a line says whether a host listens, so time starts at once.
/// Every failure is an <see cref="IOException"/>, and is final.
/// </summary>
internal sealed class SerialBoardPort(SerialPort port) : IBoardPort, IAsyncDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan StalledAfter = TimeSpan.FromSeconds(2);

    private readonly Stream _stream = port.BaseStream;
    private Task _writing = Task.CompletedTask;
    private bool _isStalled;

    public void WaitForReader(CancellationToken cancellation) => cancellation.ThrowIfCancellationRequested();

    public void Send(ReadOnlySpan<byte> bytes, CancellationToken cancellation)
    {
        FinishWriting(Timeout.InfiniteTimeSpan, cancellation);
        StartWriting(bytes.ToArray());
    }

    public int SendOrDrop(ReadOnlySpan<byte> bytes)
    {
        _isStalled = !FinishWriting(_isStalled ? TimeSpan.Zero : StalledAfter, CancellationToken.None);
        if (_isStalled)
        {
            return bytes.Length;
        }

        StartWriting(bytes.ToArray());
        return 0;
    }

    public int Receive(Span<byte> buffer)
    {
        var waiting = new byte[Math.Min(buffer.Length, Guard(() => port.BytesToRead))];
        var count = waiting.Length == 0 ? 0 : Guard(() => port.Read(waiting, 0, waiting.Length));
        waiting.CopyTo(buffer);
        return count;
    }

    public void Drain(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested
            && !(FinishWriting(TimeSpan.Zero, CancellationToken.None) && Guard(() => port.BytesToWrite) == 0))
        {
            cancellation.WaitHandle.WaitOne(PollInterval);
        }
    }

    public async ValueTask DisposeAsync() => await SerialPorts.CloseAsync(port);

    private static T Guard<T>(Func<T> use)
    {
        try
        {
            return use();
        }
        catch (Exception error) when (SerialPorts.IsFailure(error))
        {
            throw SerialPorts.Disconnected(error);
        }
    }

    private void StartWriting(byte[] bytes) => _writing = Guard(() => _stream.WriteAsync(bytes).AsTask());

    private bool FinishWriting(TimeSpan timeout, CancellationToken cancellation)
    {
        try
        {
            return _writing.Wait(timeout, cancellation);
        }
        catch (AggregateException error)
        {
            throw SerialPorts.Disconnected(error);
        }
    }
}
