using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using PolActors.Numerics.Fourier;
using PolActors.Numerics.Simd;

namespace PolActors.Numerics.Tests.Fourier;

public class RealFourierTests
{
    public static TheoryData<int, int> Plans()
    {
        var plans = new TheoryData<int, int>();
        foreach (var lanes in Lanes.Runnable)
        {
            foreach (var length in new[] { 256, 512, 1024, 2048, 4096, 8192, 32768 })
            {
                plans.Add(length, lanes);
            }
        }

        return plans;
    }

    [Theory]
    [MemberData(nameof(Plans))]
    public void Every_slot_is_MathNets_transform_at_its_frequency(int length, int lanes)
    {
        var fourier = RealFourier.Holding(length, lanes);
        var stream = Noise(length);
        var expected = new Complex[2 * length]; // padded twofold, so the odd bins are the half-integer frequencies
        for (var t = 0; t < length; t++)
        {
            expected[t] = stream[t];
        }

        MathNet.Numerics.IntegralTransforms.Fourier.Forward(expected, FourierOptions.Matlab);
        fourier.Forward(stream);

        for (var slot = 0; slot < fourier.SlotCount; slot++)
        {
            var bin = (int)Math.Round(fourier.SlotCycles[slot] * 2.0 * length + 2 * length) % (2 * length);
            var error = expected[bin] - new Complex(stream[slot], stream[fourier.SlotCount + slot]);
            Assert.InRange(error.Magnitude, 0, 1e-6 * Math.Sqrt(length));
        }

        var slots = Enumerable.Range(0, fourier.SlotCount);
        Assert.Equal(slots, slots.Select(fourier.ModeOf).Order());
    }

    [Theory]
    [MemberData(nameof(Plans))]
    public void The_inverse_gives_the_stream_back(int length, int lanes)
    {
        var fourier = RealFourier.Holding(length, lanes);
        var stream = Noise(length);

        fourier.Forward(stream);
        fourier.Inverse(stream);

        Assert.All(
            Noise(length).Zip(stream), pair => Assert.Equal(pair.First, pair.Second * fourier.RoundTripScale, 2e-6));
    }

    [Theory]
    [MemberData(nameof(Plans))]
    public void A_cosine_gain_averages_the_neighbours_with_antiperiodic_ends(int length, int lanes)
    {
        var fourier = RealFourier.Holding(length, lanes);
        var (input, stream) = (Noise(length), Noise(length));
        var gains = fourier.SlotCycles.ToArray().Select(f => float.CosPi(2 * f) * fourier.RoundTripScale).ToArray();

        fourier.Filter(stream, gains);

        for (var t = 0; t < length; t++)
        {
            var (before, after) = (t > 0 ? input[t - 1] : -input[^1], t < length - 1 ? input[t + 1] : -input[0]);
            Assert.Equal((before + after) / 2, stream[t], 2e-6);
        }
    }

    private static float[] Noise(int length)
    {
        var random = new Random(length);
        return [.. Enumerable.Range(0, length).Select(_ => random.NextSingle() - 0.5f)];
    }
}
