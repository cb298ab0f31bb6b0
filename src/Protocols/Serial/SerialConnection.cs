using System.IO.Ports;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Serial;

/// <summary>
/// An open port. After any failure it is dead for good: <c>IsOpen</c> stays true after an unplug, and the next read
/// would hang.
/// </summary>
internal sealed class SerialConnection(SerialPort port, IStreamDecoder decoder) : IBoardConnection
{
    private static readonly TimeSpan QuietAfter = TimeSpan.FromMilliseconds(200);

    private readonly Stream _stream = port.BaseStream;
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly string? _device = SerialPorts.DeviceBehind(port.PortName);
    private Task<int>? _reading;
    private Task _writing = Task.CompletedTask;

    public async Task<DecodeResult> ReceiveAsync()
    {
        var count = await ReadAsync().ConfigureAwait(false);
        return count > 0 ? decoder.Decode(_buffer.AsSpan(0, count)) : decoder.Pause();
    }

    public async Task<DecodeResult> CloseAsync()
    {
        await SerialPorts.CloseAsync(port).ConfigureAwait(false);
        var late = _reading is { IsCompletedSuccessfully: true }
            ? decoder.Decode(_buffer.AsSpan(0, await _reading.ConfigureAwait(false)))
            : DecodeResult.Nothing;
        var last = decoder.End();
        return new DecodeResult(
            [.. late.Blocks, .. last.Blocks], late.BytesReceived, late.BytesDiscarded + last.BytesDiscarded);
    }

    /// <summary>Returns 0 if the line is quiet.</summary>
    private async Task<int> ReadAsync()
    {
        try
        {
            if (_writing.IsCompleted && decoder.TakeRequest() is [_, ..] request)
            {
                // Nobody waits for this: a board need not listen, and a dead port shows in the read.
                _writing = _stream.WriteAsync(request).AsTask();
            }

            // ReadAsync ignores ReadTimeout, and cancelling it could lose bytes, so one read outlasts any silence.
            _reading ??= _stream.ReadAsync(_buffer).AsTask();
            await ((Task)_reading.WaitAsync(QuietAfter)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!_reading.IsCompleted)
            {
                // A link may be pointed at a new device while the old one stays open, and silent.
                return SerialPorts.DeviceBehind(port.PortName) is { } device && device != _device
                    ? throw new EndOfStreamException()
                    : 0;
            }

            var count = await _reading.ConfigureAwait(false);
            _reading = null;
            return count > 0 ? count : throw new EndOfStreamException();
        }
        catch (Exception error) when (SerialPorts.IsFailure(error))
        {
            throw SerialPorts.Gone(error);
        }
    }
}
