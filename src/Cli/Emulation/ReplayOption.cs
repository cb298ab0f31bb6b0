using System.CommandLine;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Replay;
using PolActors.Readout;

namespace PolActors.Cli.Emulation;

/// <summary><c>--replay</c>: a run takes the place of the simulated board.</summary>
internal sealed class ReplayOption : Option<string?>
{
    public ReplayOption()
        : base("--replay")
    {
        Description = "Send this run again, in place of observing a sky.";
        HelpName = "RUN";
    }

    /// <summary>Null if there is nothing to replay.</summary>
    public ReplayedBoard? Open(ParseResult parsed, BoardOptions board)
    {
        if (parsed.GetValue(this) is not { } run)
        {
            return null;
        }

        return !board.DescribesSky(parsed)
            ? ReplayedBoard.Open(
                run, parsed.GetValue(board.InstrumentPath) is { } path ? (path, ShippedFiles.Boards.Read(path)) : null)
            : throw new InputException("A replayed run has seen its sky already. Give either --sky or --replay.");
    }
}
