using PolActors.Actors.Solving;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live.Maps;

/// <summary>
/// Maps a growing run on the solver's actors, which live on from one update to the next. They have an actor system of
/// their own, so that no failure of theirs can reach the recording's.
/// </summary>
internal sealed class LiveSolver(string runPath, LiveMapSettings settings, CancellationToken cancellation)
    : IAsyncDisposable, ISolveProgress
{
    /// <summary>A convention: about one sweep of a scan, before which there is nothing to see.</summary>
    private const double MinSeconds = 10;

    /// <summary>A convention: the pointing and weights of a day of eight channels at 60 Hz.</summary>
    private const long MaxCacheBytes = 500_000_000;

    // A log of every step would fill a night's file, and nothing here has a timer for the scheduler to serve.
    private const string QuietSystem = "\nakka.loglevel = WARNING\nakka.scheduler.tick-duration = 500ms";

    private GrowingMap _map = new(settings.SolveOptions);
    private (ActorRunner Runner, RunSoFar Streams, string InstrumentText)? _current;
    private long _mappedSamples;

    /// <summary>The system that the solver's actors are on. Null while there are none.</summary>
    public ActorSystem? System => _current?.Runner.System;

    /// <summary>Maps the run to its last whole frame. After a failure, the next update starts afresh.</summary>
    /// <param name="minNside">The least nside to choose. It is 1 if the settings fix the nside.</param>
    /// <param name="solving">Called once there is something to do.</param>
    /// <returns>Null if the run is too short yet, or has nothing new.</returns>
    public async Task<MapResult?> UpdateAsync(int minNside, Action solving)
    {
        using var opened = RunStreams.Open(runPath, stokes: settings.Stokes, files: FileUse.OpenedForEachRead);
        var (count, instrumentText) = (opened.WholeSampleCount, InstrumentFile.Format(opened.Instrument));

        // An operator may correct instrument.toml while the run goes on.
        if (_current is { } old && (old.InstrumentText != instrumentText || old.Runner.Run.Nside < minNside))
        {
            await ResetAsync();
        }

        var minSamples = Math.Max(2 * ChunkedRun.MinGoodSamples, MinSeconds * opened.Instrument.SampleRateHz);
        if (count < minSamples || count == _mappedSamples)
        {
            return null;
        }

        try
        {
            solving();
            var runner = await RunnerForAsync(opened, instrumentText, minNside);
            var result = await _map.UpdateAsync(runner);
            _mappedSamples = count;
            return result;
        }
        catch
        {
            await ResetAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync() => await ResetAsync();

    void ISolveProgress.ReportStep(SolveStep step, int chunksDone, int chunkCount)
    {
    }

    private async Task<ActorRunner> RunnerForAsync(RunStreams opened, string instrumentText, int minNside)
    {
        var streams = _current?.Streams ?? new RunSoFar(opened);
        streams.Opened = opened;
        var nside = settings.Nside ?? (_map.StartsAfreshAt(streams.SampleCount)
            ? Math.Max(minNside, ScanResolution.Choose(streams))
            : _current!.Value.Runner.Run.Nside);
        var stokes = settings.Stokes ?? (streams.Instrument.MeasuresPolarization ? StokesSet.Iqu : StokesSet.I);
        var ranges = ChunkRange.WhileGrowing(streams, settings.ChunkSeconds);
        var run = new ChunkedRun(streams, nside, ranges, settings.ChunkOptions with { Stokes = stokes });
        if (_current?.Runner is { } runner && runner.Run.Nside == nside)
        {
            runner.Extend(run);
            return runner;
        }

        await ResetAsync();
        var resources = new Resources(Threads: 1, settings.MemoryBytes ?? ProcessMemory.MaxHeapBytes / 2)
        {
            MaxCacheBytes = settings.MemoryBytes ?? MaxCacheBytes,
        };
        var system = ActorSystems.Create(settings.Logs, WorkspacePool.DispatcherSettings(resources) + QuietSystem);
        _current = (new ActorRunner(system, run, resources, this, cancellation), streams, instrumentText);
        return _current.Value.Runner;
    }

    private async Task ResetAsync()
    {
        var runner = _current?.Runner;
        (_current, _map, _mappedSamples) = (null, new GrowingMap(settings.SolveOptions), 0);
        await (runner?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}
