using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PolActors.Readout.Noise;

/// <summary>
/// Welch's estimator (1967, IEEE Trans. Audio Electroacoust. 15, 70), as in scipy.signal: 2 ⟨|FFT(w x)|²⟩ / (rate Σ w²)
/// over segments. A sample that is not finite counts as flagged. An instance is not thread-safe.
/// </summary>
internal sealed class Welch(WelchPlan plan)
{
    private readonly SegmentTransform _transform = new(plan);

    public PowerSpectrum Psd(ReadOnlySpan<double> samples)
    {
        var (sum, used) = (new double[plan.ModeCount], 0);
        for (var segment = 0; segment < plan.SegmentsIn(samples.Length); segment++)
        {
            if (_transform.Modes(samples[(segment * plan.Step)..]) is { IsEmpty: false } modes)
            {
                AddPower(modes, sum);
                used++;
            }
        }

        return Mean(sum, used);
    }

    /// <summary>A sample that is flagged in one stream is left out of both, which keeps them coherent.</summary>
    public CrossSpectrum Cross(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        var (sumX, sumY, used) = (new double[plan.ModeCount], new double[plan.ModeCount], 0);
        var (sumXY, modesX) = (new Complex[plan.ModeCount], new Complex[plan.ModeCount]);
        var masked = new double[plan.SegmentLength];
        for (var segment = 0; segment < plan.SegmentsIn(x.Length); segment++)
        {
            var start = segment * plan.Step;
            if (_transform.Modes(Mask(x[start..], y[start..], masked)) is { IsEmpty: false } modes)
            {
                modes.CopyTo(modesX);
                var modesY = _transform.Modes(Mask(y[start..], x[start..], masked));
                AddPower(modesX, sumX);
                AddPower(modesY, sumY);
                AddProducts(modesX, modesY, sumXY);
                used++;
            }
        }

        return new CrossSpectrum(Array.ConvertAll(sumXY, sum => sum / used), Mean(sumX, used), Mean(sumY, used));
    }

    private static PowerSpectrum Mean(double[] sum, int segments)
    {
        TensorPrimitives.Divide(sum, segments, sum);
        return new PowerSpectrum(sum, segments);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Mask(ReadOnlySpan<double> samples, ReadOnlySpan<double> other, double[] masked)
    {
        for (var t = 0; t < masked.Length; t++)
        {
            masked[t] = double.IsFinite(other[t]) ? samples[t] : double.NaN;
        }

        return masked;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPower(ReadOnlySpan<Complex> modes, Span<double> sum)
    {
        for (var k = 0; k < sum.Length; k++)
        {
            sum[k] += modes[k].Real * modes[k].Real + modes[k].Imaginary * modes[k].Imaginary;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddProducts(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, Span<Complex> sum)
    {
        for (var k = 0; k < sum.Length; k++)
        {
            sum[k] += Complex.Conjugate(x[k]) * y[k];
        }
    }
}

/// <summary>How a stream is cut into segments, each of which gets a periodic Hann window.</summary>
/// <param name="SegmentLength">A power of two, at least <see cref="MinLength"/>.</param>
internal sealed record WelchPlan(int SegmentLength, double RateHz)
{
    public const int MinLength = 8;

    /// <summary>From the start of one segment to the next.</summary>
    public int Step { get; init; } = SegmentLength / 2;

    public Trend Removed { get; init; } = Trend.Mean;

    /// <summary>
    /// A segment with more flagged samples is left out. The others are interpolated, which fills in a deep stop band,
    /// and can bias a white spectrum by 2.5 times the fraction flagged: 5% at this default.
    /// </summary>
    public double MaxFlaggedFraction { get; init; } = 0.02;

    /// <summary>From zero frequency to Nyquist.</summary>
    public int ModeCount => SegmentLength / 2 + 1;

    /// <summary>The longest segments that fit this many times without overlap, up to a maximum.</summary>
    public static WelchPlan Fitting(long sampleCount, int times, int maxLength, double rateHz) =>
        new(1 << BitOperations.Log2((ulong)Math.Clamp(sampleCount / times, MinLength, maxLength)), rateHz);

    public double[] FrequencyHz() => [.. Enumerable.Range(0, ModeCount).Select(k => k * RateHz / SegmentLength)];

    public int SegmentsIn(int sampleCount) =>
        sampleCount < SegmentLength ? 0 : 1 + (sampleCount - SegmentLength) / Step;
}
