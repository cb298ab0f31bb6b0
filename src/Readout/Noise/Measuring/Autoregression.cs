using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>An autoregressive (AR) model: Σ aₖ x(t − k) is white, with a₀ = 1.</summary>
/// <param name="Variance">Of that white noise.</param>
internal sealed record Autoregression(double[] Taps, double Variance)
{
    private const int SamplesPerTap = 16; // A convention, against overfitting.

    public int Order => Taps.Length - 1;

    /// <summary>Burg's method, over the intervals between NaNs. Their lengths limit the order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Autoregression Fit(ReadOnlySpan<double> samples, int maxOrder)
    {
        // The NaNs at the end let the last vector overhang.
        var lanes = Vector256<double>.Count;
        double[] forward = [.. samples, .. Enumerable.Repeat(double.NaN, lanes)], backward = [.. forward];
        double[] taps = [1];
        var variance = 0.0;
        for (var order = 1; order <= maxOrder && order < samples.Length; order++)
        {
            // The backward errors stay in place while the forward ones slide past them.
            var ahead = forward.AsSpan(order);
            Vector256<double> products = default, powers = default, counts = default;
            for (var t = 0; t + lanes < ahead.Length; t += lanes)
            {
                var (f, b) = (Vector256.Create<double>(ahead[t..]), Vector256.Create(backward, t));
                var isGood = Vector256.IsFinite(f + b);
                products += isGood & (f * b);
                powers += isGood & (f * f + b * b);
                counts += isGood & Vector256<double>.One;
            }

            var (product, power, count) = (Vector256.Sum(products), Vector256.Sum(powers), Vector256.Sum(counts));
            if (count < SamplesPerTap * order || power == 0)
            {
                break;
            }

            var reflection = -2 * product / power;
            variance = power / (2 * count) * (1 - reflection * reflection);
            for (var t = 0; t + lanes < ahead.Length; t += lanes)
            {
                var (f, b) = (Vector256.Create<double>(ahead[t..]), Vector256.Create(backward, t));
                (f + reflection * b).CopyTo(ahead[t..]);
                (b + reflection * f).CopyTo(backward, t);
            }

            double[] longer = [.. taps, 0];
            taps = [.. longer.Select((tap, k) => tap + reflection * longer[^(k + 1)])];
        }

        return new Autoregression(taps, Math.Max(0, variance));
    }

    /// <summary>A row of the inverse covariance, times <see cref="Variance"/>, from lag −order to +order.</summary>
    public double[] Precision() =>
    [
        .. Enumerable.Range(-Order, 2 * Order + 1).Select(Math.Abs)
            .Select(lag => TensorPrimitives.Dot<double>(Taps.AsSpan(lag), Taps.AsSpan(..^lag))),
    ];
}
