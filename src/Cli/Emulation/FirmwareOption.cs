using System.CommandLine.Parsing;
using PolActors.Cli.Terminal;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Firmware;
using PolActors.Emulator.Links;
using static System.FormattableString;

namespace PolActors.Cli.Emulation;

/// <summary><c>--firmware</c>: a microcontroller's own program takes the place of the simulated board.</summary>
internal sealed class FirmwareOption : Option<string?>
{
    // Below this fraction of the speed that was asked for, a recorder would notice. A convention.
    private const double SlowBelow = 0.95;

    private static readonly string[] Companions =
        ["--firmware", "--pty", "--instrument", "--seed", "--speed", "--seconds"];

    public FirmwareOption()
        : base("--firmware")
    {
        Description = "Run this AVR firmware under simavr, with the instrument's channels on its pins. Needs --pty.";
        HelpName = "FILE.elf";
    }

    public async Task<int> PlayAsync(
        ParseResult parsed, BoardOptions options, string? link, double speed, double? seconds, CancellationToken stop)
    {
        RefuseOtherOptions(parsed);
        var path = parsed.GetValue(this)!;
        var instrument = BuiltInInstruments.Read(parsed.GetValue(options.InstrumentPath) ?? BuiltInInstruments.Uno);
        using var board = new FirmwareBoard(AvrImage.Read(path), instrument, parsed.GetValue(options.Seed));
        using var pty = PseudoTerminal.Create(
            link ?? throw new InputException("Firmware needs a port. Add --pty LINK."));
        using var display = ProgressDisplay.Open(parsed);
        var player = new FirmwarePlayer(board, pty) { Speed = speed, Seconds = seconds ?? double.PositiveInfinity };
        board.Warned += display.Warn;
        display.Say($"emulating an {board.Mcu} that runs {path} on {link}");
        try
        {
            await player.RunAsync(stop);
        }
        catch (FirmwareStoppedException error)
        {
            display.Say($"error: {path}: {error.Message}");
            return ExitStatus.Lost;
        }

        Summarize(player, board.TimeS, display);
        return ExitStatus.Done;
    }

    private static void RefuseOtherOptions(ParseResult parsed)
    {
        var given = parsed.CommandResult.Children.OfType<OptionResult>()
            .Where(result => !result.Implicit && !result.Option.Recursive).Select(result => result.Option.Name);
        if (given.Except(Companions).FirstOrDefault() is { } other)
        {
            throw new InputException(
                $"{other} does not apply to firmware, which takes {string.Join(", ", Companions[1..])}. Remove it.");
        }
    }

    private static void Summarize(FirmwarePlayer player, double ranS, ProgressDisplay display)
    {
        var realS = player.Running.Elapsed.TotalSeconds;
        if (player.BytesDropped > 0)
        {
            display.Warn($"no reader took {player.BytesDropped} bytes in time. --speed max drops none.");
        }

        if (double.IsFinite(player.Speed) && ranS < SlowBelow * player.Speed * (realS - 1))
        {
            display.Warn("the simulation fell behind --speed, so the host saw a slow clock. No sample was lost by it.");
        }

        display.Say(Invariant($"ran {ranS:0.0} s of the firmware's time in {realS:0.0} s"));
    }
}
