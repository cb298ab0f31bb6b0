using System.Numerics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>cos 2π (k · n + phase) in one Stokes parameter, toward the direction n.</summary>
/// <param name="Turns">k, in turns a radian.</param>
internal readonly record struct PlaneWave(Direction Turns, double PhaseTurns, int Stokes, int Band)
{
    /// <summary>Its mean over a square of this width: the value at the centre, times exp(−(2π k w)² / 24).</summary>
    public double MeanOver(Direction centre, double widthRad)
    {
        var along = Turns.Dot(centre);
        var acrossSquared = Math.Tau * Math.Tau * (Turns.Dot(Turns) - along * along) * widthRad * widthRad;
        return double.CosPi(2 * (along + PhaseTurns)) * Math.Exp(-acrossSquared / 24);
    }
}

/// <summary>A smooth sky that is tied to no pixels, which replaces a run's data.</summary>
internal sealed record TestSky(PlaneWave[] Waves)
{
    /// <summary>For a run whose sky proved constant in each pixel: the test sky is the subtracted map.</summary>
    public static TestSky Pixelated { get; } = new([]);

    /// <summary>Puts into each channel's stream its signal before the readout.</summary>
    public void Observe(
        ChunkedRun run,
        ChunkRange range,
        FeedPointing[] pointing,
        ChunkSignal map,
        RealFourier fourier,
        Workspace workspace)
    {
        if (Waves is not [])
        {
            ObserveWaves(run, range, pointing, fourier, workspace);
        }

        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            var stream = workspace.Stream(channel, fourier);
            if (Waves is [])
            {
                map.Of(channel, new Gaps(range.SampleCount, [])).CopyTo(stream);
            }

            stream[range.SampleCount..].Clear();
        }
    }

    /// <summary>At each sample's true position.</summary>
    private void ObserveWaves(
        ChunkedRun run, ChunkRange range, FeedPointing[] pointing, RealFourier fourier, Workspace workspace)
    {
        Span<double> Stokes(double[] block, int k) => block.AsSpan(k * Workspace.BlockSamples, Workspace.BlockSamples);
        var sky = new double[3 * Workspace.BlockSamples];
        for (var first = 0; first < range.SampleCount; first += Workspace.BlockSamples)
        {
            var count = Math.Min(Workspace.BlockSamples, range.SampleCount - first);
            run.Streams.ReadBoresight(range.FirstSample + first, count, workspace.Boresight);
            foreach (var (feed, rows) in run.Feeds.Zip(pointing))
            {
                Array.Clear(sky);
                workspace.Sight.Load(workspace.Boresight, feed.Offset);
                foreach (var wave in Waves)
                {
                    Add(wave, workspace.Sight, Stokes(sky, wave.Stokes));
                }

                foreach (var (channel, response) in feed.Channels.Zip([feed.Bolometers.First, feed.Bolometers.Second]))
                {
                    Detect(sky, response, rows, first, workspace.Stream(channel, fourier).Slice(first, count));
                }
            }
        }
    }

    /// <summary>cos 2πt = sin 2π(¼ − |t|), by its series: good to 4 × 10⁻⁶, at a fifth of the library's cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(PlaneWave wave, LinesOfSight sight, Span<double> kelvin)
    {
        var ((kx, ky, kz), phase) = (wave.Turns, Vector.Create(wave.PhaseTurns));
        for (var t = 0; t < kelvin.Length; t += Vector<double>.Count)
        {
            var turns = phase + kx * new Vector<double>(sight.X, t) + ky * new Vector<double>(sight.Y, t)
                + kz * new Vector<double>(sight.Z, t);
            var x = Math.Tau * (Vector.Create(0.25) - Vector.Abs(turns - Vector.Round(turns)));
            var square = x * x;
            var series = Vector.Create(1.0 / 120) - square * (Vector.Create(1.0 / 5040) - square * (1.0 / 362880));
            var sine = x * (Vector<double>.One - square * (Vector.Create(1.0 / 6) - square * series));
            (Vector.Create<double>(kelvin[t..]) + sine).CopyTo(kelvin[t..]);
        }
    }

    /// <summary>A sample with no pointing sees nothing, as it sees nothing of a map.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Detect(double[] sky, StokesResponse response, FeedPointing rows, int first, Span<float> stream)
    {
        for (var t = 0; t < stream.Length; t++)
        {
            var (i, q, u) = (sky[t], sky[Workspace.BlockSamples + t], sky[2 * Workspace.BlockSamples + t]);
            var (cos, sin) = (rows.Cos2Psi[first + t], rows.Sin2Psi[first + t]);
            var seen = response.Intensity * i + response.Cos * (q * cos + u * sin) + response.Sin * (u * cos - q * sin);
            stream[t] = double.IsNaN(seen) ? 0 : (float)seen;
        }
    }
}
