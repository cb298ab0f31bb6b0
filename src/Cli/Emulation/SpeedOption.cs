using System.CommandLine.Parsing;
using System.Globalization;
using PolActors.Emulator.Links;

namespace PolActors.Cli.Emulation;

/// <summary><c>--speed</c>: seconds of the board's time in one of ours.</summary>
internal sealed class SpeedOption : Option<double>
{
    public SpeedOption()
        : base("--speed")
    {
        Description = "Times real time, or max: as fast as the reader takes, with nothing dropped.";
        HelpName = "X|max";
        DefaultValueFactory = _ => 1;
        CustomParser = ParseSpeed;
    }

    private static double ParseSpeed(ArgumentResult result)
    {
        var typed = result.Tokens[0].Value;
        if (typed.Equals("max", StringComparison.OrdinalIgnoreCase))
        {
            return Transmitter.MaxSpeed;
        }

        if (!(double.TryParse(typed, NumberStyles.Float, CultureInfo.InvariantCulture, out var speed) && speed > 0))
        {
            result.AddError($"--speed must be max or a number above 0, not '{typed}'.");
        }

        return speed;
    }
}
