using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Tests.Operators;

public class ProjectionTests
{
    private const int Samples = 2000;
    private const int Pixels = 50;

    private static readonly FeedResponse Response = new(new(1, 0.9f, 0.1f), new(0.5f, -0.7f, 0.4f));

    private readonly Random _random = new(7);
    private readonly List<int> _pixelOfSample = [];

    public static IEnumerable<object[]> Kinds =>
        from lanes in Lanes.Runnable from terms in new[] { 1, 3 } select new object[] { lanes, terms };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Each_sample_is_the_bolometer_equation(int lanes, int terms)
    {
        var (pointing, map) = (Pointing(lanes), Floats(terms * Projection.Stride * Pixels));
        var (first, second) = (Floats(Samples + Lanes.Max), Floats(Samples + Lanes.Max));

        Projection.Observe(pointing, Response, map, first, second, hasSlopes: terms > 1);

        foreach (var (t, pixel) in _pixelOfSample.Index())
        {
            float[] factors = [1, pointing.East[t], pointing.North[t]];
            double Sky(int stokes) =>
                factors[..terms].Select((x, k) => x * map[4 * (k * Pixels + pixel) + stokes]).Sum();
            foreach (var (response, stream) in new[] { (Response.First, first), (Response.Second, second) })
            {
                var twoPsi =
                    Math.Atan2(pointing.Sin2Psi[t], pointing.Cos2Psi[t]) + Math.Atan2(response.Sin, response.Cos);
                var polarized = Sky(1) * Math.Cos(twoPsi) + Sky(2) * Math.Sin(twoPsi);
                var seen = response.Intensity * Sky(0) + double.Hypot(response.Cos, response.Sin) * polarized;
                Assert.Equal(seen, stream[t], 1e-6);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Accumulating_is_the_adjoint_of_observing(int lanes, int terms)
    {
        var length = terms * Projection.Stride * Pixels;
        var (pointing, map, sums) = (Pointing(lanes), Floats(length), new double[length]);
        float[][] streams = [.. Enumerable.Range(0, 4).Select(_ => Floats(Samples + Lanes.Max))];

        Projection.Observe(pointing, Response, map, streams[0], streams[1], hasSlopes: terms > 1);
        Projection.Accumulate(pointing, Response, streams[2], streams[3], sums, hasSlopes: terms > 1);

        var inTime = Enumerable.Range(0, Samples).Sum(
            t => (double)streams[0][t] * streams[2][t] + streams[1][t] * streams[3][t]);
        Assert.Equal(inTime, map.Zip(sums, (m, s) => m * s).Sum(), 1e-5);
    }

    private float[] Floats(int count) => [.. Enumerable.Range(0, count).Select(_ => _random.NextSingle() - 0.5f)];

    private FeedPointing Pointing(int lanes)
    {
        var pointing = new FeedPointing(Samples, lanes);
        while (pointing.SampleCount < Samples)
        {
            var (pixel, length) = (_random.Next(Pixels), Math.Min(_random.Next(1, 40), Samples - pointing.SampleCount));
            pointing.Append(pixel, length);
            _pixelOfSample.AddRange(Enumerable.Repeat(pixel, length));
        }

        for (var t = 0; t < Samples; t++)
        {
            (pointing.Sin2Psi[t], pointing.Cos2Psi[t]) = float.SinCosPi(2 * _random.NextSingle());
            (pointing.East[t], pointing.North[t]) = (_random.NextSingle() - 0.5f, _random.NextSingle() - 0.5f);
        }

        return pointing;
    }
}
