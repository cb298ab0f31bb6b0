using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Numerics;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>
/// Fills gaps with a constrained realization (Hoffman and Ribak 1991, ApJ 380, L5) of the stream's AR model. Zeros or
/// straight lines would lower a white level, and leak power into a filter's stop band.
/// </summary>
internal static class GapFiller
{
    // Conventions that bound the cost, which goes as the samples filled times the order squared.
    private const int MaxOrder = 96, MaxGapLength = 4096, MaxFitted = 1 << 16, BatchLength = 4096;

    /// <summary>About 50 rounding errors: keeps the pivots positive when the spectrum spans many decades.</summary>
    private const double Ridge = 1e-14;

    /// <summary>Long gaps, and samples too near an end to be predicted, are left as they are.</summary>
    public static void Fill(Span<double> samples, long seed)
    {
        var gaps = MissingInterval.FindAll(samples);
        if (gaps.Count == 0 || gaps[0].Length == samples.Length)
        {
            return;
        }

        var residual = samples.ToArray();
        Trend.Line.Remove(residual);
        var good = gaps[0].Start == 0 ? gaps[0].End : 0;
        var model = Autoregression.Fit(residual.AsSpan(good, Math.Min(MaxFitted, samples.Length - good)), MaxOrder);
        var (order, length) = (model.Order, samples.Length);
        int[] unknown =
        [
            .. gaps.Where(gap => gap.Length <= MaxGapLength && gap.Start >= order && gap.End + order <= length)
                .SelectMany(gap => Enumerable.Range(gap.Start, gap.Length)),
        ];

        // The trend is a straight line, so interpolating it across the gaps is exact.
        var trend = new double[length];
        TensorPrimitives.Subtract(samples, residual, trend);
        gaps.ForEach(gap => gap.Interpolate(trend));
        gaps.ForEach(gap => gap.Interpolate(residual));

        var (random, precision) = (new SeededRandom(seed), model.Precision());
        var factor = new double[Math.Min(unknown.Length, BatchLength + MaxGapLength + order) * (order + 1)];
        for (var end = 0; end < unknown.Length;)
        {
            // The end of the previous batch was conditioned on interpolated values, so it is drawn again.
            var start = Math.Max(0, end - order);
            end = Math.Min(unknown.Length, end + BatchLength);
            while (end < unknown.Length && unknown[end] == unknown[end - 1] + 1)
            {
                end++;
            }

            Draw(residual, unknown.AsSpan(start..end), precision, Math.Sqrt(model.Variance), factor, random);
        }

        foreach (var t in unknown)
        {
            samples[t] = trend[t] + residual[t];
        }
    }

    /// <summary>
    /// With Q = L Lᵀ the precision among the unknown samples, adds L⁻ᵀ (σ z − L⁻¹ Q x) to them, for white z.
    /// </summary>
    /// <param name="factor">Room for the band of L: its element (i, j) is at (i + 1) · order + j.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Draw(
        Span<double> x, ReadOnlySpan<int> at, double[] precision, double sigma, double[] factor, SeededRandom random)
    {
        var (order, step, firsts) = (precision.Length / 2, new double[at.Length], new int[at.Length]);
        for (int i = 0, first = 0; i < at.Length; i++)
        {
            while (at[i] - at[first] > order)
            {
                first++;
            }

            firsts[i] = first;
            var row = factor.AsSpan((i + 1) * order + first, i - first + 1);
            for (var j = first; j <= i; j++)
            {
                var other = factor.AsSpan((j + 1) * order + first, j - first + 1);
                var known = TensorPrimitives.Dot<double>(row[..(j - first)], other[..^1]);
                var rest = precision[order + at[i] - at[j]] - known;
                row[j - first] = j < i ? rest / other[^1] : Math.Sqrt(Math.Abs(rest) + Ridge * precision[order]);
            }

            var gradient = -TensorPrimitives.Dot<double>(precision, x.Slice(at[i] - order, precision.Length));
            step[i] = (gradient - TensorPrimitives.Dot<double>(row[..^1], step.AsSpan(first..i))) / row[^1];
        }

        for (var i = 0; i < at.Length; i++)
        {
            step[i] += sigma * random.NextGaussian();
        }

        for (var i = at.Length - 1; i >= 0; i--)
        {
            var row = factor.AsSpan((i + 1) * order + firsts[i], i - firsts[i] + 1);
            var change = step[i] / row[^1];
            var earlier = step.AsSpan(firsts[i]..i);
            TensorPrimitives.MultiplyAdd(row[..^1], -change, earlier, earlier);
            x[at[i]] += change;
        }
    }
}
