using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>
/// Turns the residuals d − A m in the workspace into F d − A m, where F is the run's high-pass. The model is not
/// filtered, as in Jones et al., section 3.6, so the map loses what F takes.
/// </summary>
/// <remarks>It follows the noise estimate, as filtered streams seem quiet just where they have lost sky.</remarks>
internal sealed class ChunkHighPass(
    ChunkedRun run, ChunkTables tables, Gaps[] gaps, RealFourier fourier, Workspace workspace)
{
    public void Apply(ReadOnlySpan<float> map, bool hasSlopes)
    {
        var lossGains = workspace.Scratch(2, fourier);
        WriteLossGains(lossGains);
        foreach (var (feed, pointing) in run.Feeds.Zip(tables.Pointing))
        {
            Projection.Observe(
                pointing, feed.Response, map, workspace.Scratch(0, fourier), workspace.Scratch(1, fourier), hasSlopes);
            foreach (var (k, channel) in feed.Channels.Index())
            {
                if (tables.InverseNoise.ReachSamples(channel) is { } reach)
                {
                    var residual = workspace.Stream(channel, fourier);
                    var data = workspace.Scratch(k, fourier);
                    TensorPrimitives.Add(data, residual, data);
                    new GapBridge(gaps[channel], reach).Apply(data);
                    fourier.Filter(data, lossGains);
                    TensorPrimitives.Subtract(residual, data, residual);
                }
            }
        }
    }

    /// <summary>1 − F.</summary>
    private void WriteLossGains(Span<float> slotGains)
    {
        foreach (var slot in Enumerable.Range(0, fourier.SlotCount))
        {
            var frequencyHz = Math.Abs(fourier.SlotCycles[slot]) * run.Instrument.SampleRateHz;
            slotGains[slot] =
                fourier.RoundTripScale * (float)(1 - LowFrequencyCuts.HighPassGain(
                    frequencyHz, run.Options.HighPassHz));
        }
    }
}
