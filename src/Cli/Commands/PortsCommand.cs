using PolActors.Cli.Terminal;
using PolActors.Protocols.Serial;

namespace PolActors.Cli.Commands;

/// <summary><c>ports</c>: lists the serial ports, one a line.</summary>
internal sealed class PortsCommand : Command
{
    public PortsCommand()
        : base("ports", "List the serial ports.") => SetAction(Run);

    private static int Run(ParseResult parsed)
    {
        var ports = PortList.Find().ToList();
        foreach (var port in ports)
        {
            var parts = new[] { port.Name, port.Description, port.StableName }.OfType<string>();
            parsed.InvocationConfiguration.Output.WriteLine(string.Join('\t', parts.Select(TerminalText.Printable)));
        }

        if (ports.Count == 0)
        {
            parsed.InvocationConfiguration.Error.WriteLine(
                "no serial port was found. Plug the board in, or make one with `polactors emulate --pty LINK`.");
        }

        return ExitStatus.Done;
    }
}
