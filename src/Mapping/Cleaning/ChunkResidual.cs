using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;

namespace PolActors.Mapping.Cleaning;

/// <summary>Puts each channel's deconvolved residual d − A m (Jones et al., eq. 17) into the workspace.</summary>
internal sealed class ChunkResidual(
    ChunkedRun run,
    ChunkRange range,
    ChunkSignal signal,
    Gaps unpointed,
    RealFourier fourier,
    Workspace workspace)
{
    /// <summary>False if the streams hold a noise realization or a test sky, so that the data give only gaps.</summary>
    public bool UsesRealData { get; init; } = true;

    /// <summary>What to divide each channel's data by; null for 1.</summary>
    public double[]? Gains { get; init; }

    public int Count => run.ChannelCount;

    public Span<float> Of(int channel) => workspace.Stream(channel, fourier)[..range.SampleCount];

    /// <param name="glitches">To cut out, in time order.</param>
    /// <param name="hasSteps">Whether they come with their steps, or those are to be measured.</param>
    public ChannelFlags Compute(int channel, Glitch[] glitches, bool hasSteps)
    {
        var (transfer, rateHz) = (run.Instrument.Channels[channel].Transfer, run.Instrument.SampleRateHz);
        var stream = workspace.Stream(channel, fourier);
        var flags = Read(channel, stream) with { Glitches = glitches };
        var gaps = flags.GapsWithGlitches();
        if (gaps.GoodCount < ChunkedRun.MinGoodSamples)
        {
            return flags;
        }

        Glitch[] inData = UsesRealData ? glitches : [];
        if (!signal.IsZero || inData.Any(glitch => glitch.ImpulseK != 0))
        {
            var known = signal.Of(channel, gaps);
            foreach (var glitch in inData)
            {
                known[glitch.Peak] += glitch.ImpulseK;
            }

            new TransferFilter(transfer, rateHz).Apply(known, fourier);
            TensorPrimitives.Subtract(stream, known, stream);
            flags.Gaps.Clear(stream);
        }

        var cornerCycles = transfer.Coupling?.CornerHz / rateHz ?? 0;
        var ifCoupled = GlitchSteps.PredictCoupledSteps(stream, inData, flags.Gaps, gaps, cornerCycles);
        Deconvolution.Undo(stream, gaps, transfer, rateHz, fourier);
        if (inData.Length > 0 && !hasSteps)
        {
            inData =
                GlitchSteps.Measure(this, channel, inData, ifCoupled, Deconvolution.WithMargins(gaps), cornerCycles);
            flags = flags with { Glitches = inData };
        }

        GlitchSteps.Remove(Of(channel), inData);
        return flags;
    }

    /// <summary>For the pair method: half of each pair's difference and sum (Jones et al., eqs. 26, 27).</summary>
    public void CombinePairs()
    {
        foreach (var feed in run.Method == MapMethod.Pairs ? run.Feeds : [])
        {
            var first = workspace.Stream(feed.Channels[0], fourier);
            var second = workspace.Stream(feed.Channels[1], fourier);
            TensorPrimitives.Subtract(first, second, first);
            TensorPrimitives.Multiply(first, 0.5f, first);
            TensorPrimitives.Add(second, first, second);
        }
    }

    private ChannelFlags Read(int channel, Span<float> stream)
    {
        var isSimulated = !UsesRealData;
        var destination = isSimulated ? workspace.Scratch(0, fourier) : stream;
        var flags = ChannelReader.Read(run.Streams, range, channel, unpointed, workspace.Block, destination);
        if (run.Method == MapMethod.Pairs)
        {
            // Both bolometers get the same gaps, so that their common mode still cancels after filling.
            var other = run.FeedOf(channel).Channels.First(k => k != channel);
            var partner = ChannelReader.Read(
                run.Streams, range, other, unpointed, workspace.Block, workspace.Scratch(0, fourier));
            flags = flags with { Gaps = ChannelFlags.OfBoth(flags, partner).Gaps };
        }

        flags.Gaps.Clear(stream);
        if (!isSimulated && Gains is { } gains)
        {
            TensorPrimitives.Divide(stream, (float)gains[channel], stream);
        }

        return flags;
    }
}
