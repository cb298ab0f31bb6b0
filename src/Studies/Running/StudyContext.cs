using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors;
using PolActors.Actors.Solving;
using PolActors.Emulator.Boards;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Studies.Running;

/// <summary>A study's options, and its access to the code behind <c>simulate</c> and <c>map</c>.</summary>
/// <param name="folder">Simulated runs are kept in a hidden subfolder of it until disposal.</param>
internal sealed class StudyContext(string folder, IProgressDisplay display, CancellationToken interrupt)
    : ISolveProgress, IDisposable
{
    private const int BlockSamples = 1024;

    private readonly string _scratch = Path.Combine(folder, $".{Path.GetRandomFileName()}.runs");
    private readonly List<RunStreams> _runs = [];

    public long Seed { get; init; }

    /// <summary>Whether to run at the paper's size, however long that takes.</summary>
    public bool IsPaperSize { get; init; }

    public Resources Resources { get; init; } = new();

    public ILoggerFactory Logs { get; init; } = NullLoggerFactory.Instance;

    public IProgressDisplay Display => display;

    public CancellationToken Interrupt => interrupt;

    /// <summary>
    /// Writes the run that an emulated board would send, and opens it. The context disposes of it. The sky is
    /// continuous, unless the instrument says otherwise.
    /// </summary>
    public RunStreams Simulate(Instrument instrument, SkyMap sky, double hours)
    {
        var path = Path.Combine(_scratch, $"run-{_runs.Count + 1}");
        var board = new SimulatedBoard(
            instrument with { Emulator = instrument.Emulator.PreferringContinuousSky() }, sky, Seed);
        var samples = (long)Math.Round(hours * 3600 * instrument.SampleRateHz);
        using (var run = new RunWriter(path, board.Description, "study"))
        {
            while (run.Link.SampleCount < samples)
            {
                interrupt.ThrowIfCancellationRequested();
                run.Append(board.NextBlock((int)Math.Min(BlockSamples, samples - run.Link.SampleCount)));
            }

            run.Flush();
        }

        _runs.Add(RunStreams.Open(path));
        return _runs[^1];
    }

    /// <summary>The same on a blank sky, which has nothing to interpolate.</summary>
    public RunStreams SimulateNoise(Instrument instrument, double hours) => Simulate(
        instrument with { Emulator = instrument.Emulator with { ContinuousSky = false } },
        new SkyMap(1, new SkyPixel[12]),
        hours);

    /// <summary>Closes and deletes the runs so far. At the paper's size, each takes a gigabyte or more.</summary>
    public void DeleteRuns()
    {
        _runs.ForEach(run => run.Dispose());
        _runs.Clear();
        if (Directory.Exists(_scratch))
        {
            Directory.Delete(_scratch, recursive: true);
        }
    }

    /// <summary>The actors that <c>map</c> uses, for any number of solves and steps. Dispose of them.</summary>
    public ActorRunner CreateRunner(ChunkedRun run) =>
        new(ActorSystems.Create(Logs, WorkspacePool.DispatcherSettings(Resources)), run, Resources, this, interrupt);

    /// <summary>Runs one solve on a new runner.</summary>
    public async Task<MapResult> SolveAsync(ChunkedRun run, SolveOptions? options = null)
    {
        await using var runner = CreateRunner(run);
        return await MapSolve.RunAsync(runner, options ?? new SolveOptions());
    }

    /// <summary>A study does many solves, so it reports its own progress through <see cref="Display"/>.</summary>
    void ISolveProgress.ReportStep(SolveStep step, int chunksDone, int chunkCount)
    {
    }

    public void Dispose() => DeleteRuns();
}
