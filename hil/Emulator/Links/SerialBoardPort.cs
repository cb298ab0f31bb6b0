using PolActors.Protocols.Serial;

namespace PolActors.Emulator.Links;

/// <summary>
/// The board's end of a real serial line. Nothing on such a line says whether a host listens, so time starts at once.
/// Every failure is an <see cref="IOException"/>, and is final.
/// </summary>
internal sealed class SerialBoardPort(SerialLine port) : IBoardPort, IAsyncDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan StalledAfter = TimeSpan.FromSeconds(2);

    private readonly byte[] _input = new byte[4096];
    private Task<int>? _reading;
    private ReadOnlyMemory<byte> _unread;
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
        if (_unread.IsEmpty && (_reading ??= Guard(() => port.ReadAsync(_input).AsTask())).IsCompleted)
        {
            var length = Guard(() => _reading.GetAwaiter().GetResult() is > 0 and var read
                ? read
                : throw new EndOfStreamException());
            (_unread, _reading) = (_input.AsMemory(0, length), null);
        }

        var count = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = _unread[count..];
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

    private void StartWriting(byte[] bytes) => _writing = Guard(() => port.WriteAsync(bytes).AsTask());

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
