using PolActors.Actors;
using PolActors.Actors.Acquisition;
using PolActors.Actors.Live;
using PolActors.Actors.Sensors;
using PolActors.Cli.Links;
using PolActors.Cli.Solving;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Links;
using PolActors.Protocols.Scpi;
using PolActors.Storage.Dirfiles;
using PolActors.Web.Runs;

namespace PolActors.Cli.Commands;

/// <summary><c>acquire</c>: records a run from a board.</summary>
internal sealed class AcquireCommand : Command
{
    private readonly Option<string> _out = new("--out")
    {
        Description = "A new folder for the run.",
        HelpName = "RUN",
        Required = true,
    };

    private readonly Option<long?> _samples = NewOption<long?>(
        "--samples", "N", "Stop after so many samples of each channel, lost ones included.").Positive();

    private readonly Option<double?> _seconds = NewOption<double?>(
        "--seconds", "S", "Stop after so long on the board's clock. With no limit, Ctrl-C ends the run.").Positive();

    private readonly Option<double?> _reopenAfter = NewOption<double?>(
        "--reopen-after", "S", "Reopen the port after so many seconds of silence: 10, or more for a slow board.")
        .InRange(0.5, 1e6);

    private readonly Option<double?> _giveUpAfter = NewOption<double?>(
        "--give-up-after", "S", "End with status 3 after so many seconds without a frame.").InRange(0.5, 1e6);

    private readonly LinkOptions _link = new();
    private readonly ServeGrpcOption _serveGrpc = new();
    private readonly ServeOption _serve = new();
    private readonly LiveMapOptions _liveMap = new();

    public AcquireCommand()
        : base("acquire", "Record a run from a board.")
    {
        Array.ForEach<Option>([_out, _samples, _seconds, _reopenAfter, _giveUpAfter], Add);
        _link.AddTo(this);
        Add(_serveGrpc);
        _serve.AddTo(this);
        Array.ForEach(_liveMap.All, Add);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupt)
    {
        var (source, settings) = _link.Read(parsed, parsed.GetRequiredValue(_out));
        using var listener = source as IDisposable;
        settings = WithLimits(settings, parsed);
        DirfileWriter.RequireFree(settings.RunPath);
        var mapJob = _liveMap.Read(parsed, settings.RunPath);
        using var system = ActorSystems.Create(parsed.Logs(), ActorSystems.SlowTicks);
        await using var live = new LiveRun(
            system, new(settings.RunPath, IsRecorder: true) { Map = mapJob?.Settings(parsed.Logs()) ?? new() });
        await using var page = await _serve.StartAsync(parsed, system, ServedRun.Of(live));
        AcquisitionResult result;
        using (var display = ProgressDisplay.Open(parsed))
        {
            await using var ports = new InstrumentPorts();
            await using var sensors = await SensorSet.StartAsync(settings.Instrument, ports, display.Show);
            settings = settings with { Sensors = sensors };
            await using var relay = await _serveGrpc.StartAsync(parsed, source, settings, display);
            var view = new RecordingView(display, source.Name, live);
            using var notes = new NoteInput(settings.RunPath, display, draft => view.Draft = draft);
            var recorded = (IBoardSource?)relay ?? source;
            result = await AcquisitionRunner.RecordAsync(system, recorded, settings, view.Observer, interrupt);
            await view.ConcludeAsync(result);
        }

        if (result.Link is { } link)
        {
            parsed.InvocationConfiguration.Output.WriteLine($"{settings.RunPath}: {RecordingView.Describe(link)}");
            CarrierText.Print(parsed, settings.RunPath);
        }

        if (result.Loss is { } loss)
        {
            parsed.PrintError(loss);
        }

        var lacksMap = mapJob is not null && result.Link is not null && !await mapJob.TryFinishAsync(live.Map, parsed);
        return result.Loss is not null ? ExitStatus.Lost : lacksMap ? ExitStatus.NotTrusted : ExitStatus.Done;
    }

    private AcquisitionSettings WithLimits(AcquisitionSettings settings, ParseResult parsed) =>
        parsed.GetValue(_samples) is not null && parsed.GetValue(_seconds) is not null
            ? throw new InputException("--samples and --seconds both set the run's length. Give one of them.")
            : settings with
            {
                Samples = parsed.GetValue(_samples),
                Seconds = parsed.GetValue(_seconds),
                ReopenAfter = parsed.GetValue(_reopenAfter) is { } silenceS ? TimeSpan.FromSeconds(silenceS) : null,
                GiveUpAfter = parsed.GetValue(_giveUpAfter) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            };
}
