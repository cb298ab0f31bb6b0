using PolActors.Actors;
using PolActors.Actors.Live;
using PolActors.Cli.Links;
using PolActors.Cli.Terminal;
using PolActors.Web.Runs;

namespace PolActors.Cli.Commands;

/// <summary><c>view</c>: serves the live page of a finished run, or of one that another process is recording.</summary>
internal sealed class ViewCommand : Command
{
    private readonly Argument<string> _run = new("RUN") { Description = "The run's folder." };
    private readonly ServeOption _serve = new() { DefaultValueFactory = _ => "127.0.0.1:0" };

    public ViewCommand()
        : base("view", "Look at a run in a browser, finished or growing.")
    {
        Add(_run);
        _serve.AddTo(this);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupt)
    {
        using var system = ActorSystems.Create(parsed.Logs());
        await using var live = new LiveRun(system, new(parsed.GetRequiredValue(_run), IsRecorder: false));
        await using var page = (await _serve.OpenAsync(parsed, system, ServedRun.Of(live)))!;
        await page.ServeUntilAsync(parsed.InvocationConfiguration.Error, interrupt);
        return ExitStatus.Done;
    }
}
