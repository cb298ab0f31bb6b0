using PolActors.Mapping.Pointing;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Operators;

/// <summary>The model signal of each bolometer in a chunk: A m, plus the dipole if it is asked for.</summary>
/// <param name="mapPixels">
/// How many the workspace's map has from <see cref="ChunkPixels.Gather"/>, with the solved ones marked; 0 for no map.
/// </param>
internal sealed class ChunkSignal(
    ChunkedRun run,
    ChunkRange range,
    FeedPointing[] pointing,
    int mapPixels,
    bool hasDipole,
    RealFourier fourier,
    Workspace workspace)
{
    public bool HasSlopes { get; init; }

    public bool IsZero => mapPixels == 0 && !hasDipole;

    /// <returns>The first scratch buffer, zero in the padding. The second is overwritten.</returns>
    public Span<float> Of(int channel, Gaps gaps)
    {
        var signal = workspace.Scratch(0, fourier);
        var feed = Array.FindIndex(run.Feeds, each => each.Channels.Contains(channel));
        if (mapPixels > 0)
        {
            var (first, second) = run.Feeds[feed].Bolometers;
            var response = new FeedResponse(run.Feeds[feed].Channels[0] == channel ? first : second, default);
            var map = workspace.Map(HasSlopes ? 3 * mapPixels : mapPixels);
            Projection.Observe(pointing[feed], response, map, signal, workspace.Scratch(1, fourier), HasSlopes);
            HoldOverUnsolved(signal, map, pointing[feed], gaps);
        }

        signal[(mapPixels > 0 ? range.SampleCount : 0)..].Clear();
        if (hasDipole)
        {
            AddDipole(channel, signal);
        }

        return signal;
    }

    /// <summary>
    /// A pixel that is not solved fits the good samples that fell in it, but says nothing true of flagged ones. Those
    /// take the last value that could be trusted.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HoldOverUnsolved(Span<float> signal, ReadOnlySpan<float> map, FeedPointing pointing, Gaps gaps)
    {
        var t = 0;
        foreach (var pixelRun in pointing.PixelRuns)
        {
            var isSolved = map[Projection.Stride * pixelRun.Pixel + 3] != 0;
            if (!isSolved && !gaps.AreAllGood(new SampleInterval(t, t + pixelRun.Length)))
            {
                for (var sample = Math.Max(t, 1); sample < t + pixelRun.Length; sample++)
                {
                    signal[sample] =
                        signal[gaps.AreAllGood(new SampleInterval(sample, sample + 1)) ? sample : sample - 1];
                }
            }

            t += pixelRun.Length;
        }
    }

    /// <summary>A sample with no pointing takes the value before it.</summary>
    private void AddDipole(int channel, Span<float> signal)
    {
        var kelvin = 0.0;
        for (var first = 0; first < range.SampleCount; first += Workspace.BlockSamples)
        {
            var count = Math.Min(Workspace.BlockSamples, range.SampleCount - first);
            run.Streams.ReadBoresight(range.FirstSample + first, count, workspace.Boresight);
            Dipole.Observe(workspace.Boresight, run.Instrument.Channels[channel].Offset, workspace.Block);
            for (var t = 0; t < count; t++)
            {
                kelvin = double.IsNaN(workspace.Block[t]) ? kelvin : workspace.Block[t];
                signal[first + t] += (float)kelvin;
            }
        }
    }
}
