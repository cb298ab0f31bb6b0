using PolActors.Emulator.Faults;
using PolActors.Emulator.Rig;
using PolActors.Emulator.Rpc;

namespace PolActors.Testing;

/// <summary>Passes a test's requests to the board, and refuses those that the board would silently ignore.</summary>
internal sealed class Steering(BoardDescription board, EmulatedBoardOptions options)
{
    public BoardDescription Board => board;

    public BoardControls Controls { get; } = new(board);

    public long FrameLimit { get; } = board.SamplesIn(options.Seconds);

    public void Inject(Fault fault)
    {
        if (options.UseGrpc && !BoardFeed.CanCarry(fault))
        {
            throw new NotSupportedException($"gRPC cannot carry the fault \"{fault.Word}\". Use a serial port.");
        }

        ThrowIfEnded();
        Controls.Inject(fault);
    }

    public void SetOutput(string column, double value)
    {
        var index = ColumnNames.IndexOf(board, column);
        var firstOutput = board.Columns.Count - RigOutputs.Columns.Count;
        if (index < firstOutput || column == RigOutputs.Drive
            || !board.Columns.Skip(firstOutput).SequenceEqual(RigOutputs.Columns))
        {
            throw new ArgumentException($"The column \"{column}\" is not an output that can be set.", nameof(column));
        }

        if (!RigState.Takes(index - firstOutput, (float)value))
        {
            throw new ArgumentOutOfRangeException(nameof(value), value, $"{column} cannot take this value.");
        }

        ThrowIfEnded();
        Controls.SetOutput(index, value);
    }

    private void ThrowIfEnded()
    {
        if (Controls.Samples.Count >= FrameLimit)
        {
            throw new InvalidOperationException(
                "The board has made its last frame. Give it more Seconds, or a lower Speed.");
        }
    }
}
