using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Cleaning;

/// <summary>Tells glitches from sky by a vote.</summary>
/// <remarks>
/// A source on the sky is seen by whatever looks at it, only by that, and no faster than the beam allows. So the other
/// bolometer of the feed votes, and so does each other pass over that point of the sky: for the sky if it shows the
/// pulse, and against if it could have and does not. A sudden rise is one more vote against, and so is showing in feeds
/// that look elsewhere. If each vote is right more often than not, and none is known to be better than another, the
/// majority is the likeliest answer.
/// </remarks>
/// <param name="holdsSky">Whether no map has been taken from the streams yet.</param>
internal sealed class GlitchClassifier(
    ChunkedRun run, ChunkResidual streams, Gaps[] gaps, PulseScan[] scans, bool holdsSky)
{
    /// <summary>
    /// The least fraction of a source that another detector sees. The two bolometers of a feed differ by this when the
    /// source is two thirds polarized, and a Gaussian beam falls to it at 1.5 half widths.
    /// </summary>
    private const double MinSourceFraction = 0.2;

    /// <summary>Noise passes this once in 370 cells, so it seldom votes for the sky.</summary>
    private const double MinSigmas = 3;

    /// <summary>A Gaussian beam rises by this fraction of its height in a sample when it is 2.9 samples wide.</summary>
    private const double MaxRise = 0.5;

    /// <summary>A detector too noisy to see half of the pulse has no vote.</summary>
    /// <param name="seenK">That detector's contrast.</param>
    /// <param name="noiseK">The scatter of that; NaN if it is unknown.</param>
    public static Votes VoteOf(double seenK, double noiseK, double pulseK) =>
        !(MinSigmas * noiseK < pulseK / 2) ? default
        : seenK > Math.Max(MinSourceFraction * pulseK, MinSigmas * noiseK) ? new Votes(1, 0)
        : new Votes(0, 1);

    /// <summary>The votes from the pulse's shape, and from the other channels at the same time.</summary>
    public (Votes Votes, bool IsLamp) Classify(GlitchCandidate pulse)
    {
        var own = run.FeedOf(pulse.Channel);
        var partner = Poll(own.Channels.Where(channel => channel != pulse.Channel), pulse, Math.Abs);

        // A lamp brightens them all, where the sky's polarization may go either way.
        var elsewhere = Poll(
            run.Feeds.Where(feed => feed.Offset != own.Offset).SelectMany(feed => feed.Channels),
            pulse,
            contrast => contrast * Math.Sign(pulse.HeightK));
        var isLamp = elsewhere.ForSky > elsewhere.Against;
        var others = new Votes(0, (isLamp ? 1 : 0) + (IsSudden(pulse) ? 1 : 0));

        // Until a map has taken out the polarized sky, a partner that sees nothing proves nothing by itself.
        return (holdsSky && others.Against == 0 ? partner with { Against = 0 } : partner + others, isLamp);
    }

    private Votes Poll(IEnumerable<int> channels, GlitchCandidate pulse, Func<float, float> sizeOf) => channels
        .Where(channel => gaps[channel].AreAllGood(pulse.Surroundings))
        .Select(channel => VoteOf(
            sizeOf(GlitchFilter.At(streams.Of(channel), pulse.Cell, pulse.Width)), scans[channel].NoiseK, pulse.SizeK))
        .Aggregate(default(Votes), (sum, vote) => sum + vote);

    /// <summary>A pulse that shows only in the means of many samples is too faint to tell.</summary>
    private bool IsSudden(GlitchCandidate pulse)
    {
        var (near, rise) = (pulse.Surroundings, 0f);
        var stream = streams.Of(pulse.Channel);
        for (var t = near.Start + 1; t < near.End; t++)
        {
            rise = Math.Max(rise, Math.Abs(stream[t] - stream[t - 1]));
        }

        var whole = stream.Slice(pulse.Sample - GlitchFilter.Reach, 2 * GlitchFilter.Reach + 1);
        var height = TensorPrimitives.Max<float>(whole) - TensorPrimitives.Min<float>(whole);
        return pulse.Width == 1 && rise > MaxRise * height;
    }
}

/// <summary>
/// Recognizes pulses that come from subtracting the map. A bright or barely measured pixel can be wrong by far more
/// than the noise, but not by more than the map's own structure there.
/// </summary>
internal static class MapErrorVeto
{
    /// <summary>A pixel that is all error gives a ratio of 1. The margin for noise is a convention.</summary>
    private const float MaxOverSignal = 1.5f;

    /// <summary>A gap is filled from about this many samples on each side.</summary>
    private const int FillReachSamples = 64;

    /// <param name="signal">What was subtracted to leave the residual.</param>
    public static bool Explains(GlitchCandidate pulse, ReadOnlySpan<float> signal, Gaps gaps) =>
        pulse.SizeK < MaxOverSignal * GlitchFilter.PeakNear(signal, pulse) || IsBadFilling(pulse, signal, gaps);

    /// <summary>An error in a gap or near it spoils the gap's filling, which then rings at the edges.</summary>
    private static bool IsBadFilling(GlitchCandidate pulse, ReadOnlySpan<float> signal, Gaps gaps)
    {
        var near = signal[
            Math.Max(0, pulse.Sample - FillReachSamples)..Math.Min(signal.Length, pulse.Sample + FillReachSamples)];
        return !gaps.AreAllGood(pulse.Surroundings)
            && MaxOverSignal * pulse.SizeK < TensorPrimitives.Max(near) - TensorPrimitives.Min(near);
    }
}
