using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.IntegralTransforms;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

/// <summary>A small run in memory, made with MathNet and plain loops. Tests may spoil its arrays.</summary>
internal sealed class ToySurvey : ITimeStreams
{
    public const int Nside = 16;
    public const double RateHz = 60;

    public static readonly TransferFunction Readout = new()
    {
        BolometerPoles = [new ThermalPole(0.06)],
        Coupling = new AcCoupling(0.006),
        AntiAlias = new ButterworthLowPass(4, 20),
    };

    /// <param name="shared">Noise that is the same in all channels.</param>
    /// <param name="apartDeg">The angle between the two bolometers of a pair.</param>
    public ToySurvey(
        int sampleCount,
        TransferFunction transfer,
        NoiseModel noise,
        int channelCount = 4,
        double skyK = 1e-3,
        NoiseModel? shared = null,
        double apartDeg = 90,
        int seed = 0)
    {
        SkyK = skyK;
        Instrument = new Instrument(RateHz, [.. Enumerable.Range(0, channelCount).Select(c => new PsbChannel($"C{c}")
        {
            Pair = $"P{c / 2}",
            AngleDeg = apartDeg * (c % 2) + 44 * (c / 2),
            Leakage = 0.05,
            VoltsPerK = 40 + c,
            Offset = new FocalPlaneOffset(0, c / 2),
            Transfer = transfer,
        })]);
        RaDeg = Generate(sampleCount, t => 80 + 9 * Math.Sin(t / 61.0));
        DecDeg = Generate(sampleCount, t => -20 + 6 * Math.Sin(t / 157.0));

        // Q and U come at 0.8 Hz, above the typical knee, where white noise is all their error.
        AngleDeg = Generate(sampleCount, t => 2.4 * t);
        Volts = [.. Enumerable.Range(0, channelCount).Select(c => Observe(c, noise, shared, seed))];
    }

    public Instrument Instrument { get; }

    public long SampleCount => RaDeg.Length;

    public double SkyK { get; }

    public double[] RaDeg { get; }

    public double[] DecDeg { get; }

    public double[] AngleDeg { get; }

    public double[][] Volts { get; }

    public (double I, double Q, double U) Sky(int pixel) =>
        (SkyK * Math.Sin(pixel), SkyK * Math.Sin(2.3 * pixel), SkyK * Math.Cos(1.7 * pixel));

    /// <summary>The nonzero part of each row of A.</summary>
    public (int Pixel, double Cos, double Sin)[] Rows(int channel)
    {
        var (boresight, detector, n) = (new Boresight(), Instrument.Channels[channel], RaDeg.Length);
        var (pixels, cos, sin) = (new int[n], new float[n], new float[n]);
        boresight.Load(RaDeg, DecDeg, AngleDeg);
        DetectorPointing.Compute(boresight, detector.Offset, Nside, pixels, cos, sin);
        var turn = Complex.FromPolarCoordinates(
            detector.PolarizationEfficiency, double.DegreesToRadians(2 * detector.AngleDeg));
        return [.. pixels.Select((pixel, t) => (pixel, response: new Complex(cos[t], sin[t]) * turn))
            .Select(row => (row.pixel, row.response.Real, row.response.Imaginary))];
    }

    /// <summary>Overwrites bursts of each channel with NaN.</summary>
    public ToySurvey Flag(int burstSamples, int everySamples)
    {
        foreach (var (channel, volts) in Volts.Index())
        {
            for (var start = 100 + 37 * channel; start < volts.Length - burstSamples; start += everySamples)
            {
                volts.AsSpan(start, burstSamples).Fill(double.NaN);
            }
        }

        return this;
    }

    public ChunkedRun InChunks(int chunkCount = 1) => new(this, Nside,
    [
        .. Enumerable.Range(0, chunkCount).Select(
            k => new ChunkRange(k * (SampleCount / chunkCount), RaDeg.Length / chunkCount)),
    ]);

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
        new[] { RaDeg, DecDeg, AngleDeg }[(int)angle].AsSpan((int)firstSample, degrees.Length).CopyTo(degrees);

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        Volts[channel].AsSpan((int)firstSample, destination.Length).CopyTo(destination);

    private static double[] Generate(int count, Func<int, double> at) => [.. Enumerable.Range(0, count).Select(at)];

    private static Complex[] White(int count, int seed)
    {
        Complex[] modes = [.. Normal.Samples(new Random(seed), 0, 1).Take(count).Select(x => new Complex(x, 0))];
        Fourier.Forward(modes);
        return modes;
    }

    private double[] Observe(int channel, NoiseModel noise, NoiseModel? shared, int seed)
    {
        var n = 2 * (int)BitOperations.RoundUpToPowerOf2((uint)RaDeg.Length);
        var (signal, white, common) = (new Complex[n], White(n, 100 * seed + channel), White(n, 100 * seed + 99));
        foreach (var (t, (pixel, cos, sin)) in Rows(channel).Index())
        {
            var (i, q, u) = Sky(pixel);
            signal[t] = i + q * cos + u * sin;
        }

        Fourier.Forward(signal);
        var detector = Instrument.Channels[channel];
        foreach (var (k, f) in Fourier.FrequencyScale(n, RateHz).Index())
        {
            double Amplitude(NoiseModel? model) => k == 0 ? 0 : Math.Sqrt(model?.PsdAt(Math.Abs(f)) * RateHz / 2 ?? 0);
            signal[k] += white[k] * Amplitude(noise) + common[k] * Amplitude(shared);
            signal[k] *= detector.Transfer.ResponseAt(f) * detector.VoltsPerK;
        }

        Fourier.Inverse(signal);
        return Generate(RaDeg.Length, t => signal[t].Real);
    }
}
