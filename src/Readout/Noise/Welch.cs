using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PolActors.Readout.Noise;

/// <summary>
/// Spectra averaged over overlapping segments, as in scipy.signal. A sample that is not finite counts as flagged.
/// An instance serves one thread.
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

    /// <summary>A PSD for each run of so many segments, in order of time. Leftover segments are dropped.</summary>
    public PowerSpectrum[] Sonogram(ReadOnlySpan<double> samples, int segmentsPerColumn = 1)
    {
        var columns = new PowerSpectrum[plan.SegmentsIn(samples.Length) / segmentsPerColumn];
        var length = (segmentsPerColumn - 1) * plan.Step + plan.SegmentLength;
        for (var column = 0; column < columns.Length; column++)
        {
            columns[column] = Psd(samples.Slice(column * segmentsPerColumn * plan.Step, length));
        }

        return columns;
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
