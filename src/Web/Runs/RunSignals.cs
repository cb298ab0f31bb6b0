using PolActors.Readout;
using PolActors.Readout.Live;
using PolActors.Reports.Live;
using PolActors.Storage.Runs;

namespace PolActors.Web.Runs;

/// <summary>A run's channels and fields, as they can be plotted.</summary>
internal sealed class RunSignals(GrowingRun run)
{
    public GrowingRun Run => run;

    /// <summary>The channels, and then the other fields.</summary>
    public IReadOnlyList<RunSignal> All { get; } = [.. run.Channels, .. run.Fields];

    /// <summary>For one thread at a time.</summary>
    public EnvelopeCache Envelopes { get; } = new();

    /// <exception cref="InputException">The run has no such signal.</exception>
    public RunSignal Find(string name) => All.FirstOrDefault(signal => signal.Name == name)
        ?? throw new InputException($"This run has no channel or field named {name}.");

    public Signal AsRecorded(RunSignal signal) =>
        new(signal.Name, signal.Unit, signal.RateHz, signal.CountIn(run.SampleCount), signal.Read);

    /// <summary>With its gain and response undone, if it is a channel that has a gain. Otherwise as recorded.</summary>
    public Signal InKelvin(RunSignal signal) => signal.Channel is { HasGain: true } channel
        ? new(
            signal.Name,
            "K",
            signal.RateHz,
            // The inverse looks ahead, so its newest samples are not yet known.
            Math.Max(0, signal.CountIn(run.SampleCount) - InverseFilter.Delay),
            InverseFilter.Reader(channel, signal.RateHz, signal.Read))
        : AsRecorded(signal);

    /// <summary>
    /// Half the sum and half the difference of two selected signals, or else of the first that has a partner. They are
    /// in kelvins if they can be, because intensity then cancels.
    /// </summary>
    /// <exception cref="InputException">There is no such pair.</exception>
    public Signal[] PairAmong(RunSignal[] selected)
    {
        var pair = selected.Select(signal => signal.Channel?.Pair).OfType<string>()
            .Select(name => run.Channels.Where(signal => signal.Channel!.Pair == name).ToArray())
            .Prepend(selected)
            .FirstOrDefault(members => members is [var a, var b] && a.Unit == b.Unit && a.RateHz == b.RateHz)
            ?? throw new InputException(
                "Select two channels of one rate, or one that instrument.toml puts in a pair.");
        return pair.All(signal => signal.Channel is { HasGain: true })
            ? InKelvin(pair[0]).HalvesWith(InKelvin(pair[1]))
            : AsRecorded(pair[0]).HalvesWith(AsRecorded(pair[1]));
    }
}
