using System.Numerics;
using FftFlat;
using PolActors.Numerics;
using PolActors.Readout.Noise.Measuring;

namespace PolActors.Readout.Tests.Noise.Measuring;

/// <summary>Streams whose spectra are known exactly, because they are drawn mode by mode.</summary>
internal static class Synthetic
{
    public const double RateHz = 60;

    public static double[] Noise(int count, long seed, Func<double, double> psdAt)
    {
        // Twice as long as needed, so that the stream is not periodic.
        var (random, length) = (new SeededRandom(seed), 2 * (int)BitOperations.RoundUpToPowerOf2((uint)count));
        var modes = new Complex[length / 2 + 1];
        for (var k = 1; k < length / 2; k++)
        {
            modes[k] = new Complex(random.NextGaussian(), random.NextGaussian())
                * Math.Sqrt(psdAt(k * RateHz / length) * length * RateHz / 4);
        }

        return new RealFourierTransform(length).Inverse(modes)[..count].ToArray();
    }

    public static double[] WithSine(this double[] samples, double frequencyHz, double amplitude) =>
        [.. samples.Select((x, t) => x + amplitude * double.SinPi(2 * frequencyHz * t / RateHz + 0.3))];

    public static double[] WithGaps(this double[] samples, double share, int longest, long seed)
    {
        var (random, gapped) = (new SeededRandom(seed, 1), samples.ToArray());
        for (var gap = 0; gap < share * samples.Length * 2 / (longest + 1); gap++)
        {
            gapped.AsSpan(random.Next(samples.Length - longest), 1 + random.Next(longest)).Fill(double.NaN);
        }

        return gapped;
    }

    public static NoiseMeasurement Measure(this double[] samples, NoiseOptions? options = null) =>
        NoiseMeasurement.Of(SampleStream.Of(samples, RateHz), options);
}
