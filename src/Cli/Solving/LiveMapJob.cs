using Microsoft.Extensions.Logging;
using PolActors.Actors.Live.Maps;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Solving;

/// <summary>The maps that <c>acquire</c> writes: interim ones while it records, and then <c>map</c>'s.</summary>
/// <param name="job">With no nside yet.</param>
/// <param name="nside">Null to choose from the scan.</param>
internal sealed class LiveMapJob(MapJob job, int? nside)
{
    private double? _boardRateHz;

    public LiveMapSettings Settings(ILoggerFactory logs) => new()
    {
        Nside = nside,
        Stokes = job.Stokes,
        ChunkSeconds = job.ChunkSeconds,
        ChunkOptions = job.ChunkOptions,
        SolveOptions = job.SolveOptions,
        MemoryBytes = job.Resources.MemoryBytes,

        // The last map warns of damaged notes, once.
        Write = result => job.Write(result, sample => SampleOf(result, sample), warn: _ => { }),
        Logs = logs,
    };

    /// <summary>
    /// Maps the finished run as <c>map</c> does, so that nothing that the interim maps assumed is in the result. The
    /// Ctrl-C that ended the recording does not stop this, and a second one ends the process.
    /// </summary>
    /// <returns>Whether the map was written. If not, the cause has been printed.</returns>
    public async Task<bool> TryFinishAsync(LiveMap interim, ParseResult parsed)
    {
        await interim.DisposeAsync();
        try
        {
            // The page and the channels are still in this process, and share its heap and its file handles.
            var last = job with
            {
                Nside = nside ?? ChooseNside(),
                Resources = job.Resources with { OwnsProcess = false },
                Files = FileUse.OpenedForEachRead,
            };
            MapResult result;
            using (var display = ProgressDisplay.Open(parsed))
            {
                display.Say($"the run is saved; mapping all of it into {job.OutPath} (Ctrl-C twice abandons that)");
                result = await last.RunAsync(display, CancellationToken.None);
            }

            last.Conclude(result, parsed.InvocationConfiguration.Output);
            return true;
        }
        catch (Exception failure) when (CommandRunner.Explain(failure) is { } cause)
        {
            parsed.PrintError($"the run is kept, but it could not be mapped: {cause}");
            return false;
        }
    }

    private long SampleOf(MapResult map, long boardSample) =>
        (long)(boardSample * map.SampleRateHz / (_boardRateHz ??= LinkRecord.Read(job.RunPath)!.SampleRateHz));

    private int ChooseNside()
    {
        using var streams = RunStreams.Open(job.RunPath, stokes: job.Stokes, files: FileUse.OpenedForEachRead);
        return ScanResolution.Choose(streams);
    }
}
