using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Readout.Filters;

/// <summary>
/// The lock-in's low-pass: sinc(x) exp(−x² / 2σ²), with x in samples of the demodulated stream. It has no delay. Its
/// response is a box out to Nyquist with Gaussian edges: H(f) = ½ erfc(√2 π σ (|f| / rate − ½)).
/// </summary>
/// <param name="RateHz">Of the demodulated stream.</param>
internal sealed record LockInFilter(double RateHz) : IFilterStage
{
    /// <summary>4σ, and a zero of the sinc. Ending the kernel there changes H by about 10⁻⁵.</summary>
    public const int HalfWidthSamples = 16;

    /// <summary>Keeps H within 0.6% of 1 up to 0.8 of Nyquist, where the noise fits end.</summary>
    private const double SigmaSamples = 4;

    /// <summary>Below this, in cycles a sample, H differs from 1 by less than 10⁻⁹.</summary>
    private const double FlatCycles = 0.25;

    public static double KernelAt(double samples) => Math.Abs(samples) < HalfWidthSamples
        ? Trig.Sinc(samples) * Math.Exp(-samples * samples / (2 * SigmaSamples * SigmaSamples))
        : 0;

    public double GainAt(double frequencyHz) => Math.Abs(frequencyHz) / RateHz is > FlatCycles and var cycles
        ? SpecialFunctions.Erfc(Math.Sqrt(2) * Math.PI * SigmaSamples * (cycles - 0.5)) / 2
        : 1;

    public Complex ResponseAt(double frequencyHz) => GainAt(frequencyHz);
}
