using System.IO.Ports;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Serial;

/// <summary>A board on a serial port.</summary>
internal sealed class SerialSource(string portName, SerialSettings settings, IStreamDecoder decoder) : IDrivenSource
{
    public const int DefaultBaud = 115_200;

    private readonly PortOpener _opener = new();

    public SerialSource(string portName, int baud, IStreamDecoder decoder)
        : this(portName, new SerialSettings(baud), decoder)
    {
    }

    public string Name => portName;

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) => decoder.SetAsync(stimulus, cancellation);

    public IBoardConnection Connect() => new SerialConnection(_opener.Open(portName, settings), decoder);
}

/// <summary>How a serial line is set up.</summary>
internal sealed record SerialSettings(int Baud = SerialSource.DefaultBaud)
{
    public int DataBits { get; init; } = 8;

    public Parity Parity { get; init; } = Parity.None;

    public StopBits StopBits { get; init; } = StopBits.One;

    /// <summary>Many USB boards send nothing until DTR is up.</summary>
    public bool Dtr { get; init; } = true;

    public bool Rts { get; init; } = true;
}

/// <summary>An open port. After any failure it is dead for good, since the next read might hang.</summary>
internal sealed class SerialConnection(SerialLine port, IStreamDecoder decoder) : IBoardConnection
{
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly string? _device = SerialPorts.ResolveLink(port.Name);
    private Task<int>? _pendingRead;
    private Task _pendingWrite = Task.CompletedTask;
    private string? _sharedWith = port.SharedWith;

    public async Task<DecodeResult> ReceiveAsync()
    {
        var count = await ReadAsync().ConfigureAwait(false);
        var result = count > 0 ? decoder.Decode(_buffer.AsSpan(0, count)) : decoder.Pause();
        return Interlocked.Exchange(ref _sharedWith, null) is { } other
            ? result.WithWarning($"{other} has the port open too. If it reads, this run gets only part of the data.")
            : result;
    }

    public async Task<DecodeResult> CloseAsync()
    {
        await SerialPorts.CloseAsync(port).ConfigureAwait(false);
        var late = _pendingRead is { IsCompletedSuccessfully: true }
            ? decoder.Decode(_buffer.AsSpan(0, await _pendingRead.ConfigureAwait(false)))
            : DecodeResult.Nothing;
        return late.Then(decoder.End());
    }

    /// <summary>Returns 0 if the line is idle.</summary>
    private async Task<int> ReadAsync()
    {
        try
        {
            if (_pendingWrite.IsCompleted && decoder.TakeRequest() is [_, ..] request)
            {
                // The write is not awaited: a board need not read, and the read detects a dead port.
                _pendingWrite = port.WriteAsync(request).AsTask();
            }

            // Cancelling a read could lose bytes, so one read stays pending.
            _pendingRead ??= port.ReadAsync(_buffer).AsTask();
            await ((Task)_pendingRead.WaitAsync(IBoardConnection.IdleTimeout))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!_pendingRead.IsCompleted)
            {
                // A link may be pointed at a new device while the old one stays open, and silent.
                return SerialPorts.ResolveLink(port.Name) is { } device && device != _device
                    ? throw new EndOfStreamException()
                    : 0;
            }

            var count = await _pendingRead.ConfigureAwait(false);
            _pendingRead = null;
            return count > 0 ? count : throw new EndOfStreamException();
        }
        catch (Exception error) when (SerialPorts.IsFailure(error))
        {
            throw SerialPorts.Disconnected(error);
        }
    }
}
