using System.CommandLine;
using PolActors.Cli.Commands;
using PolActors.Cli.Terminal;

// A RootCommand would take its name from the assembly.
var root = new Command("polactors", "Record, emulate and map polarization-sensitive bolometers.")
{
    new DemoCommand(),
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
