using CsCheck;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Tests.Operators;

public class GapBridgeTests
{
    private const int Samples = 1000;

    private static readonly Gen<(Gaps, int, int)> Cases = Gen.Select(
        Gen.Select(Gen.Int[-20, Samples], Gen.Int[1, 40], (start, length) => new SampleInterval(start, start + length))
            .Array[0, 15]
            .Select(intervals => new Gaps(Samples, intervals)),
        Gen.Int[8, 2000],
        Gen.Int);

    [Fact]
    public void The_transpose_is_the_adjoint() => Cases.Check(
        (gaps, reach, seed) =>
        {
            var (bridge, random) = (new GapBridge(gaps, reach), new Random(seed));
            float[] Noise() => [.. Enumerable.Range(0, Samples + 24).Select(_ => random.NextSingle() - 0.5f)];
            var (x, y) = (Noise(), Noise());
            float[] gx = [.. x], gty = [.. y];

            bridge.Apply(gx);
            bridge.ApplyTranspose(gty);

            Assert.Equal(gx.Zip(y, (a, b) => (double)a * b).Sum(), x.Zip(gty, (a, b) => (double)a * b).Sum(), 1e-4);
        });

    [Fact]
    public void An_offset_a_drift_and_whatever_lies_in_the_gaps_vanish() => Cases.Check(
        (gaps, reach, _) =>
        {
            float DriftAt(int t) => gaps.AreAllGood(new(t, t + 1)) ? 2 + 0.001f * t : float.NaN;
            float[] stream = [.. Enumerable.Range(0, Samples).Select(DriftAt)];

            new GapBridge(gaps, reach).Apply(stream);

            Assert.All(stream, value => Assert.Equal(0, value, 1e-5));
        });
}
