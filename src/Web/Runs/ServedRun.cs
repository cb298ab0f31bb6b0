using System.Security.Cryptography;
using System.Text;
using PolActors.Actors.Live;
using PolActors.Readout;
using PolActors.Storage.Runs;

namespace PolActors.Web.Runs;

/// <summary>A run that the page can show, from before its first frame. Any thread may ask.</summary>
internal sealed class ServedRun
{
    private readonly string _waitingId = Guid.NewGuid().ToString("N");
    private readonly long _initialSampleCount;
    private Opened? _opened;
    private volatile Growth? _growth;

    /// <param name="live">Null for a bench that has yet to begin its first step.</param>
    public ServedRun(string name, LiveRun? live)
    {
        (Name, Live) = (name, live);
        _initialSampleCount = live is { Settings.IsRecorder: false } ? live.TryOpen()!.SampleCount : 0;
    }

    public string Name { get; }

    public LiveRun? Live { get; }

    /// <summary>Tells this run from any other that is served from the same port, whichever process serves it.</summary>
    /// <exception cref="InputException">The run cannot be read.</exception>
    public string Id => Open()?.Id ?? _waitingId;

    /// <summary>Null until the first frame.</summary>
    /// <exception cref="InputException">The run cannot be read.</exception>
    public RunSignals? Signals => Open()?.Signals;

    public static ServedRun Of(LiveRun live) => new(NameOf(live.Settings.RunPath), live);

    public static string NameOf(string path) => new DirectoryInfo(path).Name;

    public RunSnapshot Snapshot()
    {
        var status = Live?.Status ?? new();
        try
        {
            return Open() is { } opened
                ? Snapshot(opened.Id, opened.Signals.Run, status)
                : new(_waitingId, Name, RunState.Waiting, status);
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            return new(_waitingId, Name, RunState.Unreadable, status) { Problem = error.Message };
        }
    }

    /// <summary>A run's format file is written once, so its time tells apart two runs that had one path.</summary>
    private static string IdOf(GrowingRun run)
    {
        var written = File.GetLastWriteTimeUtc(Path.Combine(run.Path, "format"));
        var identity = FormattableString.Invariant($"{Path.GetFullPath(run.Path)} {written:O} {run.StartUtc:O}");
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(identity)), 0, 16);
    }

    private Opened? Open() => Live?.TryOpen() is { } run
        ? LazyInitializer.EnsureInitialized(ref _opened, () => new(IdOf(run), new RunSignals(run)))
        : null;

    private RunSnapshot Snapshot(string id, GrowingRun run, LiveStatus status)
    {
        var (samples, rateHz) = (run.SampleCount, run.Instrument.SampleRateHz);
        if (samples > (_growth?.SampleCount ?? _initialSampleCount))
        {
            _growth = new(samples, DateTime.UtcNow);
        }

        // Another program's dirfile does not say when it last grew, so that is when it was seen to.
        var quiet = DateTime.UtcNow - (run.WrittenUtc ?? _growth?.SeenUtc);
        var isFresh = quiet is { } since && !LiveStatus.IsSilent(since.TotalSeconds, rateHz);
        var isRecording = Live!.Settings.IsRecorder ? Live.IsRecording : (bool?)null;
        var state = (isRecording, isFresh, HasGrown: samples > _initialSampleCount) switch
        {
            (true, true, _) or (null, true, true) => RunState.Growing,
            (true, false, _) => RunState.Silent,
            (null, false, true) => RunState.Stopped,
            _ => RunState.AtRest,
        };
        var (link, linkProblem) = SidecarFile.Read(() => LinkRecord.Read(run.Path));
        return new(id, Name, state, status)
        {
            SampleCount = samples,
            RateHz = rateHz,
            Quiet = quiet,
            Link = link,
            LinkProblem = linkProblem,
            Problem = run.InstrumentProblem,
            NotesVersion = RunMarks.Version(run, status),
        };
    }

    private sealed record Opened(string Id, RunSignals Signals);

    private sealed record Growth(long SampleCount, DateTime SeenUtc);
}
