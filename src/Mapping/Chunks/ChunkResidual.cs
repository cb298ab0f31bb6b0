using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Chunks;

/// <summary>Puts the deconvolved, signal-subtracted stream of each channel into the workspace.</summary>
internal sealed class ChunkResidual(
    ChunkedRun run, ChunkRange range, FeedPointing[] pointing, RealFourier fourier, Workspace workspace)
{
    /// <param name="map">From <see cref="ChunkPixels.Gather"/>, with the solved pixels marked; or empty.</param>
    /// <param name="isDrawn">Whether the streams hold a realization, so that the data give only their gaps.</param>
    public ChannelFlags[] Compute(ReadOnlySpan<float> map, Gaps unpointed, bool isDrawn)
    {
        var flags = new ChannelFlags[run.ChannelCount];
        foreach (var (feed, feedPointing) in run.Feeds.Zip(pointing))
        {
            foreach (var (channel, response) in feed.Channels.Zip([feed.Bolometers.First, feed.Bolometers.Second]))
            {
                var stream = isDrawn ? workspace.Scratch(0, fourier) : workspace.Stream(channel, fourier);
                flags[channel] = ChannelReader.Read(run.Streams, range, channel, unpointed, workspace.Block, stream);
                if (isDrawn)
                {
                    flags[channel].Gaps.Clear(workspace.Stream(channel, fourier));
                }

                if (flags[channel].Gaps.GoodCount >= ChunkedRun.LeastGoodSamples)
                {
                    Subtract(map, channel, response, feedPointing, flags[channel].Gaps);
                }
            }

            if (run.Method == MapMethod.Pairs)
            {
                // Half the difference, and half the sum.
                var first = workspace.Stream(feed.Channels[0], fourier);
                var second = workspace.Stream(feed.Channels[1], fourier);
                TensorPrimitives.Subtract(first, second, first);
                TensorPrimitives.Multiply(first, 0.5f, first);
                TensorPrimitives.Add(second, first, second);
            }
        }

        return run.OfStreams(flags);
    }

    /// <summary>
    /// A pixel that is not solved fits the good samples that fell in it, but says nothing true of flagged ones. Those
    /// take the last value that could be trusted.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HoldOverUnsolved(Span<float> signal, ReadOnlySpan<float> map, FeedPointing pointing, Gaps gaps)
    {
        var t = 0;
        foreach (var visit in pointing.Visits)
        {
            var isSolved = map[Projection.Stride * visit.Pixel + 3] != 0;
            if (!isSolved && !gaps.AreAllGood(new Stretch(t, t + visit.Length)))
            {
                for (var sample = Math.Max(t, 1); sample < t + visit.Length; sample++)
                {
                    signal[sample] = signal[gaps.AreAllGood(new Stretch(sample, sample + 1)) ? sample : sample - 1];
                }
            }

            t += visit.Length;
        }
    }

    private void Subtract(ReadOnlySpan<float> map, int channel, StokesResponse response, FeedPointing feed, Gaps gaps)
    {
        var signal = map.IsEmpty ? [] : workspace.Scratch(0, fourier);
        if (!map.IsEmpty)
        {
            Projection.Observe(feed, new FeedResponse(response, default), map, signal, workspace.Scratch(1, fourier));
            HoldOverUnsolved(signal, map, feed, gaps);
            signal[range.SampleCount..].Clear();
        }

        var (transfer, rateHz) = (run.Instrument.Channels[channel].Transfer, run.Instrument.SampleRateHz);
        Deconvolution.Residual(workspace.Stream(channel, fourier), signal, gaps, transfer, rateHz, fourier);
    }
}
