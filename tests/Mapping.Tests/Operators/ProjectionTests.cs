using PolActors.Mapping.Operators;
using PolActors.Readout.Vectors;

namespace PolActors.Mapping.Tests.Operators;

public class ProjectionTests
{
    private const int Samples = 2000;
    private const int Pixels = 50;

    private static readonly FeedResponse Response = new(new(1, 0.9f, 0.1f), new(0.5f, -0.7f, 0.4f));

    private readonly Random _random = new(7);
    private readonly List<int> _pixelOfSample = [];

    public static TheoryData<int> Widths => [.. Lanes.Runnable];

    [Theory]
    [MemberData(nameof(Widths))]
    public void Each_sample_is_the_bolometer_equation(int lanes)
    {
        var (pointing, map) = (Pointing(lanes), Floats(Projection.Stride * Pixels));
        var (first, second) = (Floats(Samples + Lanes.Most), Floats(Samples + Lanes.Most));

        Projection.Observe(pointing, Response, map, first, second);

        foreach (var (t, pixel) in _pixelOfSample.Index())
        {
            foreach (var (response, stream) in new[] { (Response.First, first), (Response.Second, second) })
            {
                var twoPsi =
                    Math.Atan2(pointing.Sin2Psi[t], pointing.Cos2Psi[t]) + Math.Atan2(response.Sin, response.Cos);
                var polarized = map[4 * pixel + 1] * Math.Cos(twoPsi) + map[4 * pixel + 2] * Math.Sin(twoPsi);
                var seen = response.Intensity * map[4 * pixel] + double.Hypot(response.Cos, response.Sin) * polarized;
                Assert.Equal(seen, stream[t], 1e-6);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void Accumulating_is_the_adjoint_of_observing(int lanes)
    {
        var (pointing, map, sums) =
            (Pointing(lanes), Floats(Projection.Stride * Pixels), new double[Projection.Stride * Pixels]);
        float[][] streams = [.. Enumerable.Range(0, 4).Select(_ => Floats(Samples + Lanes.Most))];

        Projection.Observe(pointing, Response, map, streams[0], streams[1]);
        Projection.Accumulate(pointing, Response, streams[2], streams[3], sums);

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
        }

        return pointing;
    }
}
