using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;

namespace PolActors.Storage.Runs;

/// <summary>Where a run has a channel as the board sampled it. For an AC-biased channel, that is its carrier.</summary>
internal static class SampledFields
{
    /// <summary>Whether the channel's own field is the recorder's demodulated copy.</summary>
    public static bool IsStoredDemodulated(Dirfile run, PsbChannel channel) =>
        run.Has(channel.CarrierField) && run.Has(channel.CarrierField + PsbChannel.FlagEnding)
        && run.Has(channel.QuadratureField) && run.Has(RunLayout.LostField);

    public static string VoltsOf(Dirfile run, PsbChannel channel) =>
        IsStoredDemodulated(run, channel) ? channel.CarrierField : channel.Field;

    /// <summary>Null if it has none. The recorder's flags include the board's own.</summary>
    public static string? FlagsOf(Dirfile run, PsbChannel channel) =>
        IsStoredDemodulated(run, channel) ? channel.CarrierField + PsbChannel.FlagEnding
        : channel.FlagsField is { } own && !(run.Has(RunLayout.LostField) && run.Has(channel.DefaultFlagsField)) ? own
        : run.MayDefine(channel.DefaultFlagsField) ? channel.DefaultFlagsField
        : null;

    /// <summary>
    /// The length, at this many samples a frame, that all of the board's fields have. Our runs may end within a frame,
    /// and while they grow, their reference field may be a demodulated one, which lags.
    /// </summary>
    public static long CompleteCount(Dirfile run, int samplesPerFrame) => run.Has(RunLayout.LostField)
        ? run.SampleCount(RunLayout.LostField) * samplesPerFrame / run.SamplesPerFrame(RunLayout.LostField)
        : run.FrameCount * samplesPerFrame;
}
