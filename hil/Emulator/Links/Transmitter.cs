using System.Buffers;
using System.Diagnostics;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Emulator.Links;

/// <summary>Plays a board on a port. Time starts with the first reader.</summary>
internal sealed class Transmitter(IBoard board, IStreamEncoder encoder, IBoardPort port)
{
    /// <summary>As fast as the reader takes, with nothing dropped.</summary>
    public const double MaxSpeed = double.PositiveInfinity;

    private const double StepS = 0.02;
    private const int MaxStepBytes = 1 << 16;

    private readonly ArrayBufferWriter<byte> _output = new();
    private readonly byte[] _input = new byte[4096];

    /// <summary>Seconds of the board's time in one of ours.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Where to stop, unless the board ends first.</summary>
    public long FrameLimit { get; init; } = long.MaxValue;

    public long FramesSent { get; private set; }

    /// <summary>What no reader took in time. Always 0 at <see cref="MaxSpeed"/>.</summary>
    public long BytesDropped { get; private set; }

    /// <summary>Runs, on a thread of its own, until the reader has taken the last frame or until cancelled.</summary>
    public Task RunAsync(CancellationToken cancellation) => Task.Factory.StartNew(
        () =>
        {
            try
            {
                Run(cancellation);
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
            }
        },
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);

    private void Run(CancellationToken cancellation)
    {
        var framesPerS = board.Description.SampleRateHz * Speed;
        var framesPerStep = Math.Min(framesPerS * StepS, MaxStepBytes / board.Description.RowBytes);
        var step = encoder.FramesPerPacket * Math.Max(1, (int)framesPerStep / encoder.FramesPerPacket);
        port.WaitForReader(cancellation);
        var clock = Stopwatch.StartNew();
        while (FramesSent < FrameLimit && board.NextBlock((int)Math.Min(step, FrameLimit - FramesSent)) is { } block)
        {
            WaitUntil(clock, (FramesSent + block.Count) / framesPerS, cancellation);
            Listen();
            encoder.Encode(block, _output);
            Send(cancellation);
            FramesSent += block.Count;
        }

        // A reader that has all its samples may be gone already, and is not waited for.
        encoder.End(_output);
        port.SendOrDrop(_output.WrittenSpan);

        // In real time, a reader that never reads must not keep the board alive.
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Speed == MaxSpeed ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(5));
        port.Drain(patience.Token);
    }

    private static void WaitUntil(Stopwatch clock, double dueS, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        while (dueS - clock.Elapsed.TotalSeconds is > 0 and var leftS)
        {
            cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Clamp(leftS, 0.001, 60)));
            cancellation.ThrowIfCancellationRequested();
        }
    }

    private void Listen()
    {
        foreach (var stimulus in encoder.Hear(_input.AsSpan(0, port.Receive(_input))))
        {
            (board as IDrivenBoard)?.Apply(stimulus);
        }
    }

    private void Send(CancellationToken cancellation)
    {
        if (Speed == MaxSpeed)
        {
            port.Send(_output.WrittenSpan, cancellation);
        }
        else
        {
            BytesDropped += port.SendOrDrop(_output.WrittenSpan);
        }

        _output.ResetWrittenCount();
    }
}
