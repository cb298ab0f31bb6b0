using System.CommandLine;
using PolActors.Cli.Terminal;

namespace PolActors.Cli.Links;

/// <summary>The default is enough for a board that was plugged in, or an emulator started, a moment ago.</summary>
internal sealed class WaitForPortOption : Option<double>
{
    public WaitForPortOption()
        : base("--wait-for-port")
    {
        Description = "Keep trying for so many seconds if the port cannot be opened at the start.";
        HelpName = "S";
        DefaultValueFactory = _ => 2;
        this.InRange(0, 1e6);
    }
}
