using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PolActors.Readout.Filters;
using PolActors.Readout.Transfer;

namespace PolActors.Readout.Bias;

/// <summary>Applies the <see cref="LockInFilter"/> and resamples. Instances are immutable and shared.</summary>
internal sealed class Decimator
{
    private static readonly ConcurrentDictionary<RateRatio, Decimator> Shared = new();

    private readonly RateRatio _ratio;

    /// <summary>A polyphase filter: one row for each place that an output can have between two inputs.</summary>
    private readonly double[][] _taps;

    private Decimator(RateRatio ratio)
    {
        _ratio = ratio;
        Reach = 2 * (int)Math.Ceiling(LockInFilter.HalfWidthSamples * ratio.Period / 2);
        _taps = [.. Enumerable.Range(0, ratio.Outputs).Select(phase => Taps((double)phase / ratio.Outputs))];
    }

    /// <summary>An output depends on the inputs up to this far on each side. It is even.</summary>
    public int Reach { get; }

    public static Decimator For(RateRatio ratio) => Shared.GetOrAdd(ratio, static key => new Decimator(key));

    /// <summary>One output. The order of its sum is fixed, so no bit depends on where the inputs begin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(long output, ReadOnlySpan<double> inputs, long firstInput)
    {
        var (before, phase) = Math.DivRem(output * _ratio.Inputs, _ratio.Outputs);
        var taps = MemoryMarshal.Cast<double, Vector256<double>>(_taps[phase]);
        var window = MemoryMarshal.Cast<double, Vector256<double>>(
            inputs.Slice((int)(before - firstInput) - Reach + 1, 2 * Reach));
        var sum = Vector256<double>.Zero;
        for (var i = 0; i < taps.Length; i++)
        {
            sum += taps[i] * window[i];
        }

        return sum[0] + sum[1] + sum[2] + sum[3];
    }

    /// <summary>
    /// A drive as the lock-in would pass it, so that the filter cancels in the ratio of a channel to its drive. Missing
    /// samples are interpolated, and the ends are held.
    /// </summary>
    public double[] Resample(ReadOnlySpan<double> drive, long firstInput, long firstOutput, int count)
    {
        var outputs = new double[count];
        if (!Array.Exists(drive.ToArray(), double.IsFinite))
        {
            Array.Fill(outputs, double.NaN);
            return outputs;
        }

        var filled = RecordRepair.Interpolated(drive);
        var start = _ratio.InputAt(firstOutput) - Reach;
        var padded = new double[_ratio.InputAt(firstOutput + count) + Reach + 1 - start];
        for (var i = 0; i < padded.Length; i++)
        {
            padded[i] = filled[Math.Clamp(start + i - firstInput, 0, filled.Length - 1)];
        }

        // Rounding must not turn a drive that never changes into one that does.
        var isConstant = !filled.AsSpan().ContainsAnyExcept(filled[0]);
        for (var k = 0; k < count; k++)
        {
            outputs[k] = isConstant ? filled[0] : At(firstOutput + k, padded, start);
        }

        return outputs;
    }

    private double[] Taps(double offset)
    {
        double[] taps =
        [
            .. Enumerable.Range(1 - Reach, 2 * Reach).Select(i => LockInFilter.KernelAt((i - offset) / _ratio.Period)),
        ];
        var sum = taps.Sum();
        return Array.ConvertAll(taps, tap => tap / sum);
    }
}
