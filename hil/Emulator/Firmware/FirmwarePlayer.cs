using System.Diagnostics;
using PolActors.Emulator.Links;

namespace PolActors.Emulator.Firmware;

/// <summary>
/// Plays firmware on a pseudo-terminal. As an Uno does, it restarts whenever the port is opened. Its time stands still
/// while the port is closed.
/// </summary>
internal sealed class FirmwarePlayer(FirmwareBoard board, PseudoTerminal pty)
{
    // Between exchanges with the host, on the chip's clock. simavr's UART holds 63 bytes: 5.5 ms at 115,200 baud.
    private const double StepS = 0.004;

    private readonly byte[] _input = new byte[256];
    private bool _isStalled;

    /// <summary>The chip's seconds per real second, at most.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>When to stop, on the chip's clock.</summary>
    public double Seconds { get; init; } = double.PositiveInfinity;

    /// <summary>What no reader took in time. Always 0 at <see cref="Transmitter.MaxSpeed"/>.</summary>
    public long BytesDropped { get; private set; }

    /// <summary>The real time for which the firmware has run.</summary>
    public Stopwatch Running { get; } = new();

    /// <summary>Runs on a thread of its own, until its time is up or until cancelled.</summary>
    /// <exception cref="FirmwareStoppedException">The firmware crashed or halted.</exception>
    public Task RunAsync(CancellationToken cancellation) => Task.Factory.StartNew(
        () => Run(cancellation), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Run(CancellationToken cancellation)
    {
        try
        {
            while (board.TimeS < Seconds)
            {
                pty.WaitForReader(cancellation);
                Play(pty.Opening, cancellation);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
        }
        finally
        {
            // The last words of firmware that crashed may say why. Five seconds for them is a convention.
            Running.Stop();
            using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            timeout.CancelAfter(Speed == Transmitter.MaxSpeed ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(5));
            pty.Drain(timeout.Token);
        }
    }

    private void Play(int? opening, CancellationToken cancellation)
    {
        // What the host sent so far went to the bootloader.
        while (pty.Receive(_input) > 0 && !cancellation.IsCancellationRequested)
        {
        }

        board.Reset();
        var (startS, realStart) = (board.TimeS, Running.Elapsed);
        Running.Start();
        while (opening is not null && pty.Opening == opening && board.TimeS < Seconds)
        {
            cancellation.ThrowIfCancellationRequested();
            board.Receive(_input.AsSpan(0, board.BytesWaiting < _input.Length ? pty.Receive(_input) : 0));
            var sent = board.Run(StepS);
            double AheadS() => ((board.TimeS - startS) / Speed) - (Running.Elapsed - realStart).TotalSeconds;
            while (AheadS() is > 0.001 and var aheadS)
            {
                cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Min(aheadS, 60)));
                cancellation.ThrowIfCancellationRequested();
            }

            Send(sent, opening, cancellation);
        }

        if (pty.Opening != opening)
        {
            pty.DiscardUnread();
        }

        Running.Stop();
    }

    // It waits in short steps, to see the port close before the next reader takes what this one left.
    private void Send(ReadOnlySpan<byte> bytes, int? opening, CancellationToken cancellation)
    {
        var waiting = Stopwatch.StartNew();
        while (!bytes.IsEmpty && pty.Opening == opening)
        {
            cancellation.ThrowIfCancellationRequested();
            var written = pty.Write(bytes, TimeSpan.FromSeconds(_isStalled ? 0 : StepS));
            bytes = bytes[written..];
            _isStalled = written == 0 && Speed != Transmitter.MaxSpeed
                && (_isStalled || waiting.Elapsed > PseudoTerminal.StalledAfter);
            if (_isStalled)
            {
                BytesDropped += bytes.Length;
                break;
            }
        }
    }
}
