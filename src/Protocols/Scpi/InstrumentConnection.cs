using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;
using PolActors.Protocols.Serial;
using PolActors.Protocols.Sockets;

namespace PolActors.Protocols.Scpi;

/// <summary>
/// One opening of an instrument's port. It is read all the time, so what came before a command is never taken for the
/// reply to it. One caller uses it at a time.
/// </summary>
internal sealed class InstrumentConnection : IAsyncDisposable
{
    private const int MaxUnreadLines = 1024;

    /// <summary>The silence before each command. It outlasts a USB adapter's latency, and a byte at 300 baud.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(50);

    /// <summary>For an instrument that never falls silent. This and the next are conventions.</summary>
    private static readonly TimeSpan MaxWaitForQuiet = TimeSpan.FromMilliseconds(500);

    /// <summary>Closing may drop what the instrument has not yet read, so a last command is given this long.</summary>
    private static readonly TimeSpan LingerTime = TimeSpan.FromMilliseconds(250);

    private readonly Stream _stream;
    private readonly InstrumentPortSettings _settings;
    private readonly string? _device;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Channel<string> _replies = Channel.CreateBounded<string>(
        new BoundedChannelOptions(MaxUnreadLines) { FullMode = BoundedChannelFullMode.DropOldest });

    /// <summary>Guards the two fields that follow, which the reading task shares.</summary>
    private readonly Lock _lock = new();
    private readonly ReplyLines _lines;
    private TimeSpan _lastByteAt;
    private TimeSpan? _unansweredAt;
    private volatile bool _isDead;

    private InstrumentConnection(Stream stream, InstrumentPortSettings settings)
    {
        (_stream, _settings, _lines) = (stream, settings, new ReplyLines(settings.MayEcho));
        _device = settings.IsTcp ? null : SerialPorts.ResolveLink(settings.Address);
        _ = ReadAllAsync();
    }

    public bool IsDead => _isDead;

    /// <summary>Opening a serial port again restarts an Arduino, so it is worth it only for another device.</summary>
    public bool MayGainByReopening => _settings.IsTcp || SerialPorts.ResolveLink(_settings.Address) != _device;

    /// <exception cref="IOException">The instrument cannot be reached now. The message says why.</exception>
    public static async Task<InstrumentConnection> OpenAsync(
        InstrumentPortSettings settings, PortOpener serial, TimeSpan timeout, CancellationToken cancellation) => new(
        settings.IsTcp
            ? await ConnectAsync(new Uri(settings.Address), timeout, cancellation).ConfigureAwait(false)
            : await Task.Run(() => serial.Open(settings.Address, settings.Serial), cancellation).ConfigureAwait(false),
        settings);

    /// <summary>Waits for the boot and for a quiet line. Drops the unread lines, and returns how many.</summary>
    public async Task<int> PrepareAsync(string command, CancellationToken cancellation)
    {
        await DelayUntilAsync(TimeSpan.FromSeconds(_settings.BootS), cancellation).ConfigureAwait(false);
        for (var latest = _clock.Elapsed + MaxWaitForQuiet; ;)
        {
            TimeSpan quietAt;
            lock (_lock)
            {
                quietAt = _lastByteAt + QuietTime;
                if (_clock.Elapsed >= quietAt || _clock.Elapsed >= latest)
                {
                    _lines.Expect(command, isQuiet: _clock.Elapsed >= quietAt);
                    return DropReplies();
                }
            }

            await DelayUntilAsync(quietAt, cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>It cannot be cancelled, since half a command would spoil the next.</summary>
    public async Task WriteAsync(string command, TimeSpan timeout)
    {
        var ending = _settings.LineEnding switch { LineEnding.Cr => "\r", LineEnding.CrLf => "\r\n", _ => "\n" };
        try
        {
            ObjectDisposedException.ThrowIf(_isDead, this);
            await _stream.WriteAsync(Encoding.UTF8.GetBytes(command + ending)).AsTask().WaitAsync(timeout)
                .ConfigureAwait(false);
        }
        catch (Exception error) when (SerialPorts.IsFailure(error))
        {
            _isDead = true;
            throw Lost(error);
        }

        lock (_lock)
        {
            _unansweredAt = _lastByteAt = _clock.Elapsed;
        }
    }

    /// <summary>Null if none comes in time.</summary>
    public async Task<string?> ReadLineAsync(TimeSpan timeout, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout > TimeSpan.Zero ? timeout : TimeSpan.Zero);
        try
        {
            if (!_replies.Reader.TryRead(out var line))
            {
                line = await _replies.Reader.ReadAsync(deadline.Token).ConfigureAwait(false);
            }

            _unansweredAt = null;
            return line;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return null;
        }
        catch (ChannelClosedException error)
        {
            throw Lost(error);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (!_isDead && _unansweredAt is { } sentAt)
        {
            await DelayUntilAsync(sentAt + LingerTime, CancellationToken.None).ConfigureAwait(false);
        }

        await SerialPorts.CloseAsync(_stream).ConfigureAwait(false);
    }

    private static async Task<Stream> ConnectAsync(Uri address, TimeSpan timeout, CancellationToken cancellation)
    {
        var socket = await RemoteAddress.ConnectAsync(
            new(address.DnsSafeHost, address.Port),
            timeout,
            cause => $"it cannot be reached ({cause}). Check its address, and that it is on.",
            cancellation).ConfigureAwait(false);
        return new NetworkStream(socket, ownsSocket: true);
    }

    private IOException Lost(Exception cause) =>
        _settings.IsTcp ? new("the instrument has closed the connection.", cause) : SerialPorts.Disconnected(cause);

    private int DropReplies()
    {
        var count = 0;
        while (_replies.Reader.TryRead(out _))
        {
            count++;
        }

        return count;
    }

    // Timers count whole milliseconds.
    private Task DelayUntilAsync(TimeSpan time, CancellationToken cancellation) =>
        Task.Delay((int)Math.Ceiling(Math.Max(0, (time - _clock.Elapsed).TotalMilliseconds)), cancellation);

    private async Task ReadAllAsync()
    {
        var buffer = new byte[ReplyLines.MaxLineBytes];
        try
        {
            // An instrument that floods the line must not keep the caller's thread.
            await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            while (await _stream.ReadAsync(buffer).ConfigureAwait(false) is > 0 and var count)
            {
                lock (_lock)
                {
                    _lastByteAt = _clock.Elapsed;
                    _lines.Add(buffer.AsSpan(0, count)).ForEach(line => _replies.Writer.TryWrite(line));
                }
            }
        }
        catch (Exception error) when (SerialPorts.IsFailure(error))
        {
            // The next use reports it.
        }
        finally
        {
            _isDead = true;
            _replies.Writer.Complete();
        }
    }
}
