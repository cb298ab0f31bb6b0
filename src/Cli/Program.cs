using System.Text;
using PolActors.Cli.Commands;
using PolActors.Cli.Terminal;

// Windows' own code pages lack our units and signs.
if (OperatingSystem.IsWindows())
{
    Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
}

// A RootCommand would take its name from the assembly.
var root = new Command("polactors", "Record, emulate and map polarization-sensitive bolometers.")
{
    new DemoCommand(),
    new InitCommand(),
    new EmulateCommand(),
    new AcquireCommand(),
    new BenchCommand(),
    new NoteCommand(),
    new PortsCommand(),
    new FitCommand(),
    new ExportCommand(),
    new ViewCommand(),
    new NoiseCommand(),
    new SensitivityCommand(),
    new MapCommand(),
    new NodeCommand(),
    new CertificateCommand(),
    new SimulateCommand(),
    new SkyCommand(),
    new SpectraCommand(),
    new StudyCommand(),
};

using var interrupts = new Interrupts();
return await CommandRunner.RunAsync(root, args, Console.Out, Console.Error, interrupts.Token);

/// <summary>Unless it is declared, ASP.NET Core makes this class public.</summary>
internal sealed partial class Program;
