using PolActors.Numerics;
using PolActors.Readout.Bias;

namespace PolActors.Readout.Tests.Bias;

/// <summary>A record at 2 kHz with noise, from functions of the time in seconds.</summary>
internal sealed class CarrierRecord : ICarrierSource
{
    public const double BoardRateHz = 2000, NoiseV = 3e-4;

    public CarrierRecord(double seconds, Func<double, double> carrier, Func<double, double>? reference = null)
    {
        var random = new SeededRandom(1);
        double[] Sample(Func<double, double> volts) =>
        [
            .. Enumerable.Range(0, (int)(seconds * BoardRateHz))
                .Select(n => volts(n / BoardRateHz) + NoiseV * random.NextGaussian()),
        ];
        (Volts, Reference) = (Sample(carrier), Sample(reference ?? (t => Math.Sin(Theta(t)))));
        Flags = new byte[Volts.Length];
    }

    public static Demodulation Referenced { get; } = new(BoardRateHz, 50) { Reference = "BIAS" };

    public static Demodulation Tracked { get; } = new(BoardRateHz, 50) { FrequencyHz = 211 };

    public double[] Volts { get; }

    public double[] Reference { get; }

    public byte[] Flags { get; }

    /// <summary>The phase of a bias of 211 Hz, on a clock that is 80 ppm slow.</summary>
    public static double Theta(double seconds) => Math.Tau * 211 * (1 + 80e-6) * seconds;

    public static Demodulation Settings(bool hasReference) => hasReference ? Referenced : Tracked;

    /// <summary>As the recorder stores frames that never came.</summary>
    public void Lose(int first, int count)
    {
        Volts.AsSpan(first, count).Clear();
        Reference.AsSpan(first, count).Fill(double.NaN);
        Flags.AsSpan(first, count).Fill(1);
    }

    public LockInSample[] Demodulate(Demodulation settings)
    {
        var lockIn = new Demodulator(settings, this);
        var outputs = new LockInSample[lockIn.Count(Volts.Length)];
        lockIn.Read(Volts.Length, 0, outputs);
        return outputs;
    }

    public CarrierSurvey Survey(Demodulation settings) => CarrierSurvey.Of(new(settings, this), Volts.Length);

    public void ReadCarrier(long firstSample, Span<double> volts, Span<byte> flags)
    {
        Volts.AsSpan((int)firstSample, volts.Length).CopyTo(volts);
        Flags.AsSpan((int)firstSample, flags.Length).CopyTo(flags);
    }

    public void ReadReference(long firstSample, Span<double> values) =>
        Reference.AsSpan((int)firstSample, values.Length).CopyTo(values);
}
