using Akka.Actor;
using PolActors.Actors.Live;
using PolActors.Web;
using PolActors.Web.Runs;

namespace PolActors.Cli.Links;

/// <summary><c>--serve</c>, with <c>--reference</c> and the options that protect it.</summary>
internal sealed class ServeOption : Option<string?>
{
    private readonly Option<string?> _reference = NewOption<string?>(
        "--reference", "RUN", "An earlier run, whose spectra the live page shows beside this one's.");

    public ServeOption()
        : base("--serve")
    {
        Description = "Serve the live page here, such as 127.0.0.1:8080. Port 0 takes any free port.";
        HelpName = "HOST:PORT";
    }

    public void AddTo(Command command)
    {
        command.Add(this);
        command.Add(_reference);
        ServerOptions.AddTo(command);
    }

    /// <summary>Serves a run that this process is about to record. Null if the option was not given.</summary>
    public async Task<LiveServer?> StartAsync(ParseResult parsed, ActorSystem system, ServedRun run)
    {
        var server = await OpenAsync(parsed, system, run);
        if (server is not null)
        {
            await parsed.InvocationConfiguration.Error.WriteLineAsync($"live page at {server.Url}");
        }

        return server;
    }

    /// <summary>As <see cref="StartAsync"/>, but it prints nothing.</summary>
    public async Task<LiveServer?> OpenAsync(ParseResult parsed, ActorSystem system, ServedRun run)
    {
        var earlier = parsed.GetValue(_reference);
        if (parsed.GetValue(this) is not { } address)
        {
            return earlier is null
                ? null
                : throw new InputException("--reference is shown on the live page. Add --serve 127.0.0.1:8080.");
        }

        var settings = ServerOptions.Read(parsed, address);
        var reference = earlier is null
            ? null
            : new LiveRun(system, new(earlier, IsRecorder: false) { MaxFinalValues = long.MaxValue });

        // Its actors go through it once, and then rest.
        _ = reference?.FinishAsync();
        return await LiveServer.StartAsync(settings, run, reference);
    }
}
