using PolActors.Readout.Fitting;

namespace PolActors.Readout.Transfer;

/// <summary>
/// Finds a record's spikes and dropouts by Hampel's rule, |r − median| > k · scatter, and fills them so that its
/// transform can be taken. The lengths and the margins are empirical.
/// </summary>
internal static class RecordRepair
{
    // Gaussian noise passes 6 at 2 samples in 10⁹, or in one of 60 records of the greatest length.
    private const double RejectBeyond = 6;
    private const int BlockLength = 128;

    // The fitted transient absorbs the few samples at each end of a record.
    private const int EndLength = 4;

    /// <summary>Interpolates linearly across each gap. At least one sample must be finite.</summary>
    public static double[] Interpolated(ReadOnlySpan<double> record)
    {
        var bridged = record.ToArray();
        MissingInterval.FindAll(record).ForEach(gap => gap.Interpolate(bridged));
        return bridged;
    }

    /// <summary>Output less model, with NaN at each sample that is missing or an outlier.</summary>
    public static double[] MaskedResiduals(double[] output, double[] model)
    {
        double[] residuals = [.. output.Zip(model, (y, fitted) => double.IsFinite(y) ? y - fitted : double.NaN)];
        var level = RobustStatistics.Median(residuals);
        var globalLimit = RejectBeyond * RobustStatistics.Scatter(residuals.Select(residual => residual - level));

        // Against the median of its own block, a spike stands out from 1/f noise too.
        double[] levels = [.. residuals.Chunk(BlockLength).Select(RobustStatistics.Median)];
        var localLimit =
            RejectBeyond * RobustStatistics.Scatter(residuals.Select((r, t) => r - levels[t / BlockLength]));
        var minMargin = 1e-3 * (model.Max() - model.Min());
        for (var t = 0; t < residuals.Length; t++)
        {
            // A model that is a little early or late at an edge must not cause that edge to be rejected.
            var (before, after) = (model[Math.Max(t - 2, 0)], model[Math.Min(t + 2, model.Length - 1)]);
            var margin = minMargin + 0.25 * (Math.Abs(after - model[t]) + Math.Abs(model[t] - before));
            var local = levels[t / BlockLength];
            var isSpike = Math.Abs(local - level) < globalLimit && Math.Abs(residuals[t] - local) > localLimit + margin;
            var isInside = t >= EndLength && t < residuals.Length - EndLength;
            if (isInside && (isSpike || Math.Abs(residuals[t] - level) > globalLimit + margin))
            {
                residuals[t] = double.NaN;
            }
        }

        return residuals;
    }

    /// <summary>The model in each gap, raised to the level of the residuals about it.</summary>
    public static double[] Filled(double[] model, double[] residuals)
    {
        var levels = Interpolated([.. residuals.Chunk(BlockLength / 4).Select(RobustStatistics.Median)]);
        return [.. residuals.Select((r, t) => model[t] + (double.IsNaN(r) ? levels[t / (BlockLength / 4)] : r))];
    }
}
