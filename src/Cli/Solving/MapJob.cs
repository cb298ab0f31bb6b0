using PolActors.Actors.Solving;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Nulls;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Protocols.Fits;
using PolActors.Protocols.Maps;
using PolActors.Protocols.Output;
using PolActors.Protocols.Runs;
using PolActors.Reports.Maps;
using PolActors.Reports.Pages;

namespace PolActors.Cli.Solving;

/// <summary>From a run on disk to a folder of maps with their report.</summary>
internal sealed record MapJob(string RunPath, string OutPath, int Nside)
{
    public string? InstrumentPath { get; init; }

    public double? ChunkSeconds { get; init; }

    public MapMethod Method { get; init; }

    public bool UsesCrossSpectra { get; init; } = true;

    public double HighPassHz { get; init; }

    public double KernelCutHz { get; init; }

    public bool FindsGlitches { get; init; } = true;

    public bool SubtractsDipole { get; init; }

    public SolveOptions Options { get; init; } = new();

    public NullRequest? Nulls { get; init; }

    public Resources Resources { get; init; } = new();

    public PolarizationConvention Convention { get; init; } = PolarizationConvention.Cosmo;

    public SkyCoverage? Coverage { get; init; }

    public async Task<MapResult> RunAsync(ProgressDisplay display, CancellationToken interrupt)
    {
        using var streams = RunStreams.Open(RunPath, InstrumentPath);
        var notes = RunNotes.Read(RunPath).Select(note => (note.Sample, note.Text)).ToArray();
        var run = new ChunkedRun(streams, Nside, ChunkRange.AtNoiseJumps(streams, ChunkSeconds), Method)
        {
            HighPassHz = HighPassHz,
            KernelCutHz = KernelCutHz,
            UsesCrossSpectra = UsesCrossSpectra,
            FindsGlitches = FindsGlitches,
            SubtractsDipole = SubtractsDipole || Options.CalibratesOnDipole,
        };
        var nulls = Nulls?.PlanFor(run);
        OutputFolder.Prepare(OutPath);
        var progress = new SolveProgress(display, Options);
        await using var runner = new ActorRunner(run, Resources, progress, interrupt);
        var solution = await MapSolve.FindAsync(runner, Options, progress.Iterated);
        var result = nulls is null
            ? solution.Result
            : await NullTesting.RunAsync(runner, solution, Options, nulls, progress.Tested);
        foreach (var warning in result.Warnings)
        {
            display.Warn(warning);
        }

        MapFolder.Write(OutPath, result, MapReport.Render(result, RunPath, Convention, notes), Convention, Coverage);
        return result;
    }

    /// <summary>Prints the verdict, and returns the exit status.</summary>
    public int Conclude(MapResult result, TextWriter output)
    {
        var verdict = MapVerdict.Of(result);
        output.WriteLine($"{verdict.Headline}. {verdict.Detail}");
        foreach (var test in result.NullTests)
        {
            output.WriteLine(NullSection.Describe(test));
        }

        output.WriteLine($"map: {Path.Combine(OutPath, MapFolder.MapName)}");
        output.WriteLine($"report: {Path.Combine(OutPath, MapFolder.ReportName)}");
        return verdict.Standing == Standing.Bad ? ExitStatus.NotTrusted : ExitStatus.Done;
    }
}
