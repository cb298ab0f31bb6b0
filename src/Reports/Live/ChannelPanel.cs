using MathNet.Numerics.Statistics;
using PolActors.Readout.Noise;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>A tile that selects each signal, and shows its rms and any warning.</summary>
internal static class ChannelPanel
{
    private const double NoisyOverMedian = 5, MaxFlaggedFraction = 0.2; // Conventions. B03 flagged 7%.

    public static Html Of(IReadOnlyList<ChannelSnapshot> snapshots)
    {
        var median = snapshots.Where(snapshot => snapshot is { Signal.Unit: not "", Rms: > 0 })
            .Select(each => each.Rms).Median();
        return Html.Join(snapshots.Select((snapshot, index) =>
        {
            var (name, unit, _) = snapshot.Signal;
            var (level, word) = snapshot switch
            {
                { Fault: { } fault } => ("bad", fault),
                _ when unit == "" => ("other", ""),
                _ when snapshot.Rms > NoisyOverMedian * median => ("caution", "noisy"),
                { FlaggedFraction: > MaxFlaggedFraction } => ("caution", "flags"),
                _ => ("good", ""),
            };
            return Html.Of($"""
                <button class="{level}" data-channel="{index}" title="{name}"><b>{name}</b>
                {Units.Quantity(snapshot.Rms, unit)} {word}</button>
                """);
        }));
    }
}

/// <summary>A signal's health over its latest samples, cheap enough to compute for every channel.</summary>
/// <param name="Rms">About a straight line. NaN if every sample is flagged.</param>
internal sealed record ChannelSnapshot(Signal Signal, double Rms, double FlaggedFraction)
{
    public const int Samples = 1024;

    /// <summary>A convention. In fewer samples, a quiet channel may read one count throughout.</summary>
    private const int MinSamples = 64;
    private const double DeadFlaggedFraction = 0.5; // A convention.

    /// <summary>Why the channel counts as dead, or null.</summary>
    public string? Fault { get; private init; }

    /// <param name="lost">The samples that the link lost, which do not count against the channel.</param>
    public static ChannelSnapshot Of(Signal signal, long end, long lost)
    {
        var samples = new double[Math.Min(end, Samples)];
        signal.Read(end - samples.Length, samples);
        Trend.Line.Remove(samples);
        var (good, squares) = (0, 0.0);
        foreach (var value in samples)
        {
            (good, squares) = double.IsFinite(value) ? (good + 1, squares + value * value) : (good, squares);
        }

        var received = samples.Length - lost;
        var flaggedFraction = received > 0 ? Math.Max(0, 1 - (double)good / received) : 0;
        return new ChannelSnapshot(signal, Math.Sqrt(squares / good), flaggedFraction)
        {
            Fault = signal.Unit == "" || received < MinSamples ? null
                : flaggedFraction > DeadFlaggedFraction ? "flagged"
                : squares == 0 ? "flat"
                : null,
        };
    }
}
