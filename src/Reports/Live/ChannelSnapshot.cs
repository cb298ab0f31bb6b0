using PolActors.Readout.Noise;

namespace PolActors.Reports.Live;

/// <summary>A signal's state over its last few samples, which is cheap for any number of them.</summary>
/// <param name="Rms">About a straight line. NaN if every sample is flagged.</param>
internal sealed record ChannelSnapshot(Signal Signal, double Rms, double FlaggedShare)
{
    public const int Samples = 1024;

    /// <summary>A quiet channel may well repeat a count so many times.</summary>
    private const int MinToJudge = 64;

    /// <summary>Null if there is none.</summary>
    public string? Fault { get; private init; }

    /// <param name="lost">How many of the samples the link lost, which is no fault of a channel's.</param>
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
        var flaggedShare = received > 0 ? Math.Max(0, 1 - (double)good / received) : 0;
        return new ChannelSnapshot(signal, Math.Sqrt(squares / good), flaggedShare)
        {
            Fault = signal.Unit == "" || received < MinToJudge ? null
                : flaggedShare > 0.5 ? "flagged"
                : squares == 0 ? "flat"
                : null,
        };
    }
}
