using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>
/// Which way the boresight moves on the sky. A lag smears the sky along that way, whatever the mount does, so a split
/// by it needs to know nothing of the scan.
/// </summary>
internal static class ScanMotion
{
    /// <summary>A convention: long enough to average an encoder's steps, and short beside any sweep.</summary>
    private const double BaselineSeconds = 0.25;

    /// <summary>The axis along which the run moves most, as a bearing from 0° to 180°.</summary>
    public static async Task<double> MainBearingDegAsync(IStepRunner runner)
    {
        var sums = (await runner.PerformAsync(new BearingStep())).Layers[0].ToArray();
        return (90 * double.Atan2Pi(sums[1], sums[0]) + 180) % 180;
    }

    /// <summary>A chunk's answer to a <see cref="BearingStep"/>.</summary>
    public static double[] SumBearings(ITimeStreams streams, ChunkRange range)
    {
        var sums = ChunkAnswer.Pool.Rent(Projection.Stride);
        Array.Clear(sums);
        foreach (var (east, north) in Moves(streams, range))
        {
            if (east * east + north * north is > 0 and < double.PositiveInfinity and var squared)
            {
                sums[0] += (north * north - east * east) / squared;
                sums[1] += 2 * east * north / squared;
            }
        }

        return sums;
    }

    /// <summary>The intervals of a chunk that move within 90° of a bearing.</summary>
    public static List<SampleInterval> Toward(double bearingDeg, ITimeStreams streams, ChunkRange range)
    {
        var (sin, cos) = double.SinCosPi(bearingDeg / 180);
        var found = new List<SampleInterval>();
        foreach (var (t, _) in Moves(streams, range).Index().Where(at => at.Item.East * sin + at.Item.North * cos > 0))
        {
            if (found is [.., var last] && last.End == t)
            {
                found[^1] = last with { End = t + 1 };
            }
            else
            {
                found.Add(new SampleInterval(t, t + 1));
            }
        }

        return found;
    }

    /// <summary>In degrees, over the baseline about each sample; NaN where there is no pointing.</summary>
    private static IEnumerable<(double East, double North)> Moves(ITimeStreams streams, ChunkRange range)
    {
        var reach = (int)Math.Clamp(BaselineSeconds / 2 * streams.Instrument.SampleRateHz, 1, Workspace.BlockSamples);
        double[] ra = new double[Workspace.BlockSamples + 2 * reach], dec = new double[ra.Length];
        for (var first = 0; first < range.SampleCount; first += Workspace.BlockSamples)
        {
            var (start, end) =
                (Math.Max(0, first - reach), Math.Min(range.SampleCount, first + Workspace.BlockSamples));
            var count = Math.Min(range.SampleCount, end + reach) - start;
            streams.ReadAngles(PointingAngle.RightAscension, range.FirstSample + start, ra.AsSpan(0, count));
            streams.ReadAngles(PointingAngle.Declination, range.FirstSample + start, dec.AsSpan(0, count));
            for (var t = first - start; t < end - start; t++)
            {
                var (before, after) = (Math.Max(0, t - reach), Math.Min(count - 1, t + reach));
                var turnDeg = ra[after] - ra[before];
                turnDeg -= 360 * Math.Round(turnDeg / 360);
                yield return (turnDeg * double.CosPi(dec[t] / 180), dec[after] - dec[before]);
            }
        }
    }
}
