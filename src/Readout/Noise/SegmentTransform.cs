using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FftFlat;

namespace PolActors.Readout.Noise;

/// <summary>
/// The modes X of one segment, scaled so that |X|² is a one-sided PSD and X* Y a cross-spectrum. A sample that is not
/// finite counts as flagged. An instance serves one thread.
/// </summary>
internal sealed class SegmentTransform(WelchPlan plan)
{
    private readonly RealFourierTransform _fourier = new(plan.SegmentLength);

    // The transform works in place, and wants room for the Nyquist mode.
    private readonly double[] _buffer = new double[plan.SegmentLength + 2];

    private readonly double[] _window =
    [
        .. Enumerable.Range(0, plan.SegmentLength).Select(t => 0.5 - 0.5 * double.CosPi(2.0 * t / plan.SegmentLength)),
    ];

    /// <summary>Empty if too much is flagged. The modes hold until the next call.</summary>
    /// <param name="stream">Its first <see cref="WelchPlan.SegmentLength"/> samples are the segment.</param>
    public ReadOnlySpan<Complex> Modes(ReadOnlySpan<double> stream)
    {
        var segment = _buffer.AsSpan(0, plan.SegmentLength);
        stream[..segment.Length].CopyTo(segment);
        var (flagged, windowPower) = CountFlagged(segment);
        if (flagged > plan.MaxFlaggedFraction * segment.Length || windowPower == 0)
        {
            return [];
        }

        plan.Removed.Remove(segment);
        if (flagged > 0)
        {
            InterpolateGaps(segment);
        }

        TensorPrimitives.Multiply(segment, _window, segment);
        var modes = _fourier.Forward(_buffer);
        var parts = MemoryMarshal.Cast<Complex, double>(modes);
        TensorPrimitives.Multiply(parts, Math.Sqrt(2 / (plan.RateHz * windowPower)), parts);

        // DC and Nyquist have no negative-frequency partner.
        modes[0] /= Math.Sqrt(2);
        modes[^1] /= Math.Sqrt(2);
        return modes;
    }

    /// <summary>
    /// Interpolates each gap linearly, so that a drift makes no step. The ends are means over as many samples as the
    /// gap is long: single samples would spread their own noise over all of it.
    /// </summary>
    private static void InterpolateGaps(Span<double> segment)
    {
        for (var end = 0; end < segment.Length; end++)
        {
            var start = end;
            while (end < segment.Length && !double.IsFinite(segment[end]))
            {
                end++;
            }

            if (end > start)
            {
                var length = end - start;
                var before = FiniteMean(segment, Math.Max(0, start - length), start);
                var after = FiniteMean(segment, end, Math.Min(segment.Length, end + length));
                var (from, to) = (before ?? after!.Value, after ?? before!.Value);
                var slope = to == from ? 0 : (to.Value - from.Value) / (to.Time - from.Time);
                for (var t = start; t < end; t++)
                {
                    segment[t] = from.Value + slope * (t - from.Time);
                }
            }
        }
    }

    private static (double Time, double Value)? FiniteMean(ReadOnlySpan<double> segment, int start, int end)
    {
        double count = 0, time = 0, value = 0;
        for (var t = start; t < end; t++)
        {
            if (double.IsFinite(segment[t]))
            {
                (count, time, value) = (count + 1, time + t, value + segment[t]);
            }
        }

        return count == 0 ? null : (time / count, value / count);
    }

    /// <summary>Interpolated samples hold almost no noise, so Σ w² runs over the good ones only.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Flagged, double WindowPower) CountFlagged(ReadOnlySpan<double> segment)
    {
        var (flagged, power) = (0, 0.0);
        for (var t = 0; t < segment.Length; t++)
        {
            if (double.IsFinite(segment[t]))
            {
                power += _window[t] * _window[t];
            }
            else
            {
                flagged++;
            }
        }

        return (flagged, power);
    }
}
