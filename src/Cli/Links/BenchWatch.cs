using System.Threading.Channels;
using Akka.Actor;
using PolActors.Actors.Bench;
using PolActors.Actors.Live;
using PolActors.Cli.Terminal;
using PolActors.Reports.Pages;
using PolActors.Storage.Instruments;
using PolActors.Web;
using PolActors.Web.Runs;

namespace PolActors.Cli.Links;

/// <summary>
/// Gives each step's run its live channels in turn, for the page and for the alarms. The bench only posts to a queue,
/// so it waits for neither.
/// </summary>
internal sealed class BenchWatch : IAsyncDisposable
{
    // Progress is posted a few times a second, and the channels take seconds at most to finish a step.
    private readonly Channel<Func<Task>> _queue = Channel.CreateUnbounded<Func<Task>>();
    private readonly LiveServer? _page;
    private readonly string _name;
    private readonly Task _working;
    private BenchProgress _progress = new("", 0, 0, 0);
    private (LiveRun Run, AlarmLines Alarms)? _step;

    /// <param name="page">Null if there is none. Steps are then watched only if the instrument has alarms.</param>
    public BenchWatch(ActorSystem system, LiveServer? page)
    {
        (System, _page, _name) = (system, page, page?.Run.Name ?? "");
        _working = WorkAsync();
    }

    public ActorSystem System { get; }

    public void Begin(BegunStep step, ProgressDisplay display) =>
        _queue.Writer.TryWrite(() => BeginAsync(step, display));

    public void Report(double fraction) => _queue.Writer.TryWrite(() => ReportAsync(fraction));

    /// <summary>Waits for the last step's alarms. The page goes on showing that step.</summary>
    public async Task FinishAsync()
    {
        _queue.Writer.TryComplete();
        await _working;
        await FinishStepAsync();
    }

    /// <summary>Shows the bench's verdict, and waits until any open page has it.</summary>
    public async Task ConcludeAsync(Verdict verdict)
    {
        _page?.Show(_page.Run, _progress with { Verdict = verdict });
        await (_page?.DeliverBenchVerdictAsync() ?? Task.CompletedTask);
    }

    public async ValueTask DisposeAsync()
    {
        _queue.Writer.TryComplete();
        await _working.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (_page?.DisposeAsync() ?? default);
        await (_step?.Run.DisposeAsync() ?? default);
    }

    private static bool HasAlarms(BegunStep step) =>
        InstrumentFile.Parse(step.InstrumentToml, InstrumentFile.NameInRun, InstrumentUse.Recording).Alarms.Count > 0;

    private async Task WorkAsync()
    {
        await foreach (var work in _queue.Reader.ReadAllAsync())
        {
            await work();
        }
    }

    private async Task BeginAsync(BegunStep step, ProgressDisplay display)
    {
        await FinishStepAsync();
        if (_page is not null || HasAlarms(step))
        {
            var (previous, live) = (_step?.Run, new LiveRun(System, new(step.RunPath, IsRecorder: true)));
            (_step, _progress) = ((live, new(display)), new(step.Name, step.Number, step.Count, 0));
            _page?.Show(new ServedRun($"{_name}/{ServedRun.NameOf(step.RunPath)}", live), _progress);
            await (previous?.DisposeAsync() ?? default);
        }
    }

    private async Task ReportAsync(double fraction)
    {
        _page?.Show(_page.Run, _progress = _progress with { Fraction = fraction });
        _step?.Alarms.Show(_step.Value.Run.Status);

        // While the outputs are restored the run does not grow, which is no silence of the link.
        if (fraction >= 1)
        {
            await FinishStepAsync();
        }
    }

    private async Task FinishStepAsync()
    {
        if (_step is var (run, alarms))
        {
            alarms.Show(await run.FinishAsync());
        }
    }
}
