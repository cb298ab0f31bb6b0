using PolActors.Actors.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;

namespace PolActors.Web.Runs;

internal enum RunState
{
    /// <summary>The recorder has yet to get its first frame.</summary>
    Waiting,

    Unreadable,
    Growing,

    /// <summary>The recorder is running, but no frames arrive.</summary>
    Silent,

    /// <summary>Another process's run has stopped growing, for an unknown reason.</summary>
    Stopped,

    AtRest,
}

/// <summary>All that is known of the served run at one moment. The verdict, the API and the metrics show it.</summary>
internal sealed record RunSnapshot(string Id, string Name, RunState State, LiveStatus Status)
{
    /// <summary>
    /// Conventions: the channels are behind by more than 10 s and more than one step of the largest board, or they have
    /// said nothing for 10 s while there was work.
    /// </summary>
    private const double MaxBehindS = 10, MaxBehindSamples = 4096;

    public DateTime TakenUtc { get; init; } = DateTime.UtcNow;

    public long SampleCount { get; init; }

    public double RateHz { get; init; } = double.NaN;

    public double Seconds => SampleCount == 0 ? 0 : SampleCount / RateHz;

    public double AnalysedSeconds => Status.AnalysedSamples == 0 ? 0 : Status.AnalysedSamples / RateHz;

    /// <summary>Since the run last grew. Null if that is not known.</summary>
    public TimeSpan? Quiet { get; init; }

    /// <summary>Null if the run keeps no record of its link, or it cannot be read.</summary>
    public LinkRecord? Link { get; init; }

    public string? LinkProblem { get; init; }

    /// <summary>Why the run, or else its instrument file, cannot be read.</summary>
    public string? Problem { get; init; }

    /// <summary>It changes whenever the notes or the alarms do.</summary>
    public string NotesVersion { get; init; } = "";

    public BenchProgress? Bench { get; init; }

    /// <summary>Whether the channels' figures are of a time well before the run's end.</summary>
    public bool IsCatchingUp => SampleCount > Status.AnalysedSamples
        && (Status.SampleCount == 0
            || Status.SampleCount - Status.AnalysedSamples > Math.Max(MaxBehindSamples, MaxBehindS * RateHz)
            || (TakenUtc - Status.TakenUtc).TotalSeconds > MaxBehindS);
}

/// <summary>Where a bench is in its plan.</summary>
/// <param name="Number">From 1 to <paramref name="Count"/>.</param>
/// <param name="Fraction">Of the step's samples.</param>
internal sealed record BenchProgress(string Step, int Number, int Count, double Fraction)
{
    /// <summary>Null until the bench has ended.</summary>
    public Verdict? Verdict { get; init; }
}
