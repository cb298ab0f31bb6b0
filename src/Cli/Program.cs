using System.CommandLine;
using PolActors.Cli;
using PolActors.Readout;

var root = new RootCommand("Record, emulate and map polarization-sensitive bolometers.");

try
{
    return await root.Parse(args).InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (InputException error)
{
    await Console.Error.WriteLineAsync($"error: {error.Message}");
    return ExitStatus.BadInput;
}
