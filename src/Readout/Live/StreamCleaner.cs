using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Numerics;
using PolActors.Readout.Noise;
using PolActors.Readout.Noise.Measuring;

namespace PolActors.Readout.Live;

/// <summary>
/// Takes the glitches and the gaps out of a stream, and keeps its spectrum. An AR model A of the recent past whitens
/// the stream, e = A x, which turns a glitch with its whole decay into a few large innovations. Those, and the ones
/// that a gap touches, are replaced by noise, and the clean stream is A⁻¹ e. It needs no time constant to be stated.
/// </summary>
internal sealed class StreamCleaner
{
    public const int BlockLength = 256;

    // Conventions. The order holds two time constants, an anti-alias filter and a few strong lines.
    private const int Order = 16, PastLength = 4 * BlockLength;

    /// <summary>As in the map-maker. Gaussian noise passes it less than once in 10⁹ samples.</summary>
    private const double ThresholdSigmas = 6.5;

    /// <summary>Their rms is good to 12%.</summary>
    private const int MinInnovations = 32;

    /// <summary>
    /// A convention. After more blocks with too few innovations, the output would be mostly invented.
    /// </summary>
    private const int MaxInventedBlocks = 2;

    /// <summary>A convention: outliers this near each other, or this soon after a gap, are one event.</summary>
    private const int EventSamples = 2 * Order;

    /// <summary>
    /// A convention. Cleaning adds power only if it keeps up what has stopped, such as a drive that was switched off.
    /// </summary>
    private const double MaxPowerGain = 4;

    private readonly SeededRandom _random = new(0);
    private readonly double[] _past = new double[PastLength];

    // The last samples of the block before, and then this block: x with its gaps filled, and x less the clean stream.
    private readonly double[] _input = new double[Order + BlockLength], _removed = new double[Order + BlockLength];
    private int _pastCount, _inventedBlocks;
    private long _sinceEvent;
    private double _sigma, _quantum = double.PositiveInfinity;

    public int Glitches { get; private set; }

    /// <summary>The latest clean samples. It is empty after a break.</summary>
    public ReadOnlySpan<double> Past => _past.AsSpan(PastLength - _pastCount);

    /// <summary>
    /// Cleans the next block in place. False is a break: the block is of no use, and the next starts anew.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Clean(Span<double> block)
    {
        var isFirst = _pastCount == 0;
        var (model, trend) = Fit(isFirst ? block : Past, firstSample: isFirst ? 0 : -_pastCount);
        if (isFirst)
        {
            _input.AsSpan(0, Order).Fill(trend.At(0));
            _removed.AsSpan(0, Order).Clear();
            (_sinceEvent, _inventedBlocks) = (EventSamples, MaxInventedBlocks);
        }

        block.CopyTo(_input.AsSpan(Order));
        FindQuantum(block);
        Span<double> x = stackalloc double[Order + BlockLength];
        for (var t = 0; t < x.Length; t++)
        {
            x[t] = _input[t] - trend.At(t - Order);
        }

        // Nothing predicts the first samples of a stream, so they pass as they are.
        var start = isFirst ? Order : 0;
        if (LevelsOf(x, model, start) is not var (centre, threshold))
        {
            _pastCount = 0;
            return false;
        }

        for (var t = 0; t < BlockLength; t++)
        {
            var (at, isMissing) = (Order + t, !double.IsFinite(x[Order + t]));
            if (isMissing)
            {
                x[at] = centre + _sigma * _random.NextGaussian() - Memory(model, x, at);
                _input[at] = x[at] + trend.At(t);
            }

            var innovation = x[at] + Memory(model, x, at) - centre;
            var isOutlier = t >= start && Math.Abs(innovation) > threshold;
            Glitches += isOutlier && _sinceEvent >= EventSamples ? 1 : 0;
            _sinceEvent = isMissing || isOutlier ? 0 : _sinceEvent + 1;
            var excess = !isMissing && _sinceEvent <= Order ? innovation - _sigma * _random.NextGaussian() : 0;
            _removed[at] = Flushed(excess - Memory(model, _removed, at));
            block[t] = _input[at] - _removed[at];
        }

        if (Variance(block) > MaxPowerGain * Variance(_input.AsSpan(Order)))
        {
            _pastCount = 0;
            return false;
        }

        _input.AsSpan(BlockLength).CopyTo(_input);
        _removed.AsSpan(BlockLength).CopyTo(_removed);
        _past.AsSpan(BlockLength).CopyTo(_past);
        block.CopyTo(_past.AsSpan(PastLength - BlockLength));
        _pastCount = Math.Min(PastLength, _pastCount + BlockLength);
        return true;
    }

    /// <summary>Σ aₖ x(t − k), for k from 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Memory(Autoregression model, ReadOnlySpan<double> x, int t)
    {
        var (taps, sum) = (model.Taps, 0.0);
        for (var k = 1; k < taps.Length; k++)
        {
            sum += taps[k] * x[t - k];
        }

        return sum;
    }

    private static double Variance(ReadOnlySpan<double> samples)
    {
        Span<double> deviations = stackalloc double[samples.Length];
        TensorPrimitives.Subtract(samples, TensorPrimitives.Average(samples), deviations);
        return TensorPrimitives.SumOfSquares<double>(deviations) / samples.Length;
    }

    /// <summary>A decaying correction would end in subnormal numbers, which are a hundred times slower.</summary>
    private static double Flushed(double value) => Math.Abs(value) < 1e-200 ? 0 : value;

    /// <param name="firstSample">Counted from the start of the block to be cleaned, as the trend is.</param>
    private static (Autoregression, Line) Fit(ReadOnlySpan<double> samples, int firstSample)
    {
        Span<double> residual = stackalloc double[samples.Length];
        samples.CopyTo(residual);
        var (atStart, slope) = Trend.Line.Remove(residual);
        return (Autoregression.Fit(residual, Order), new Line(atStart - slope * firstSample, slope));
    }

    /// <summary>
    /// The converter's step. A channel that is quieter than it has no glitch each time that it flips.
    /// </summary>
    private void FindQuantum(ReadOnlySpan<double> block)
    {
        for (var t = 1; t < block.Length; t++)
        {
            var step = Math.Abs(block[t] - block[t - 1]);
            _quantum = step > 0 && step < _quantum ? step : _quantum;
        }
    }

    /// <summary>
    /// The innovations' median, and the distance from it that makes an outlier. It also sets their rms. Each block has
    /// its own scale, so that a rise in the noise is not taken for glitches.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Centre, double Threshold)? LevelsOf(ReadOnlySpan<double> x, Autoregression model, int start)
    {
        var (all, count) = (new double[BlockLength], 0);
        for (int t = start, good = 0; t < x.Length; t++)
        {
            // Only those that will be kept count, even if the gaps have left the model fewer terms.
            if ((good = double.IsFinite(x[t]) ? good + 1 : 0) > Order)
            {
                all[count++] = x[t] + Memory(model, x, t);
            }
        }

        if (count < MinInnovations)
        {
            return ++_inventedBlocks > MaxInventedBlocks ? null : (0, ThresholdSigmas * _sigma);
        }

        var innovations = all[..count];
        var centre = RobustStatistics.Median(innovations);
        TensorPrimitives.Subtract(innovations, centre, innovations);
        var floor = Math.Max(start > 0 ? 0 : Math.Sqrt(model.Variance), double.IsFinite(_quantum) ? _quantum / 2 : 0);
        var threshold = ThresholdSigmas * Math.Max(floor, RobustStatistics.Scatter(innovations));
        var (power, kept) = (0.0, 0);
        foreach (var innovation in innovations)
        {
            (power, kept) =
                Math.Abs(innovation) <= threshold ? (power + innovation * innovation, kept + 1) : (power, kept);
        }

        (_sigma, _inventedBlocks) = (Math.Sqrt(power / kept), 0);
        return double.IsFinite(_sigma) ? (centre, threshold) : null;
    }

    private readonly record struct Line(double AtZero, double Slope)
    {
        public double At(int t) => AtZero + Slope * t;
    }
}
