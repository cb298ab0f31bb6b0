using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fourier;

namespace PolActors.Benchmarks.Solving;

/// <summary>Times an iteration's operators one by one, over the tables of every chunk, as a solve meets them.</summary>
internal sealed class IterationParts(ChunkedRun run)
{
    private const int Rounds = 8;

    private readonly Workspace _workspace = new(run);

    /// <summary>What the tables hold, which an iteration reads from memory once.</summary>
    public long TableBytes { get; private set; }

    /// <summary>In bytes a second: one thread, reading an array far larger than the caches.</summary>
    public static double ReadBandwidth()
    {
        var words = new long[1 << 26];
        Array.Fill(words, 1);
        return Enumerable.Range(0, Rounds).Max(_ =>
        {
            var (start, sum) = (Stopwatch.GetTimestamp(), Vector<long>.Zero);
            foreach (var vector in MemoryMarshal.Cast<long, Vector<long>>(words))
            {
                sum += vector;
            }

            return sizeof(long) * Vector.Sum(sum) / Stopwatch.GetElapsedTime(start).TotalSeconds;
        });
    }

    public (string Name, double Seconds)[] Measure(IReadOnlyList<ChunkNoise> noise)
    {
        var chunks = run.Ranges.Zip(noise, Load).ToArray();
        string[] names = ["projection", "gap interpolation", "transforms", "sums into pixels"];
        var rounds = Enumerable.Range(0, Rounds).Select(_ => new double[names.Length]).ToArray();
        Array.ForEach(rounds, seconds => Array.ForEach(chunks, chunk => Time(chunk, seconds)));
        return [.. names.Select((name, part) => (name, rounds.Min(seconds => seconds[part])))];
    }

    private Loaded Load(ChunkRange range, ChunkNoise noise)
    {
        var (tables, fourier) = (new ChunkTables(run, range.SampleCount), RealFourier.Holding(range.SampleCount));
        var (pixels, unpointed) = tables.LoadPointing(range, withOffsets: false, _workspace);
        Gaps[] gaps =
        [
            .. Enumerable.Range(0, run.ChannelCount).Select(channel => Deconvolution.WithMargins(ChannelReader.Read(
                run.Streams, range, channel, unpointed, _workspace.Block, _workspace.Scratch(0, fourier)).Gaps)),
        ];
        tables.InverseNoise.Load(noise, gaps, fourier);
        TableBytes += ChunkTables.Bytes(run, range.SampleCount);
        return new Loaded(
            tables,
            fourier,
            [.. gaps.Select((found, channel) => new GapBridge(found, tables.InverseNoise.ReachSamples(channel) ?? 1))],
            [.. gaps.Select(_ => Enumerable.Repeat(1f / fourier.Length, fourier.SlotCount).ToArray())],
            [.. Enumerable.Range(0, Projection.Stride * pixels.Length).Select(index => MathF.Sin(index))]);
    }

    private void Time(Loaded chunk, double[] seconds)
    {
        var sums = new double[chunk.Map.Length];
        var first = _workspace.Scratch(0, chunk.Fourier);
        var second = _workspace.Scratch(1, chunk.Fourier);
        var last = Stopwatch.GetTimestamp();
        void Charge(int part)
        {
            seconds[part] += Stopwatch.GetElapsedTime(last).TotalSeconds;
            last = Stopwatch.GetTimestamp();
        }

        foreach (var (feed, pointing) in run.Feeds.Zip(chunk.Tables.Pointing))
        {
            Projection.Observe(pointing, feed.Response, chunk.Map, first, second);
            Charge(0);
            foreach (var channel in feed.Channels)
            {
                var stream = channel == feed.Channels[0] ? first : second;
                chunk.Bridges[channel].Apply(stream);
                Charge(1);
                chunk.Fourier.Filter(stream, chunk.Gains[channel]);
                Charge(2);
                chunk.Bridges[channel].ApplyTranspose(stream);
                Charge(1);
            }

            Projection.Accumulate(pointing, feed.Response, first, second, sums);
            Charge(3);
        }
    }

    private sealed record Loaded(
        ChunkTables Tables, RealFourier Fourier, GapBridge[] Bridges, float[][] Gains, float[] Map);
}
