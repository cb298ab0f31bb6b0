using System.CommandLine;
using PolActors.Storage.Dirfiles;
using PolActors.Web;

namespace PolActors.Cli.Links;

/// <summary><c>--serve</c>, with the options that protect it.</summary>
internal sealed class ServeOption : Option<string?>
{
    public ServeOption()
        : base("--serve")
    {
        Description = "Serve the live page here, such as 127.0.0.1:8080. Port 0 takes any free port.";
        HelpName = "HOST:PORT";
    }

    public void AddTo(Command command)
    {
        command.Add(this);
        ServerOptions.AddTo(command);
    }

    /// <summary>Serves a run that this process is about to record. Null if the option was not given.</summary>
    public async Task<LiveServer?> StartAsync(ParseResult parsed, string runPath)
    {
        if (parsed.GetValue(this) is not { } address)
        {
            return null;
        }

        DirfileWriter.RequireFree(runPath);
        var server = await LiveServer.StartAsync(ServerOptions.Read(parsed, address), runPath, isRecording: true);
        await parsed.InvocationConfiguration.Error.WriteLineAsync($"live page at {server.Url}");
        return server;
    }
}
