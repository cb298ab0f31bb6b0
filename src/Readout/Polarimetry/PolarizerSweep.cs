using MathNet.Numerics.Statistics;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Polarimetry;

/// <summary>
/// Fits peak · [cos²(θ − angle) + leakage · sin²(θ − angle)] to the signal behind a turning polarizer.
/// </summary>
internal static class PolarizerSweep
{
    private const double MaxAngleErrorDeg = 5;
    private const double MaxMisfit = 0.1;
    private const double MaxRejectedShare = 0.4;
    private const double MinLeakage = -0.05;

    /// <summary>The points are in the order in which they were taken. One that is not finite is left out.</summary>
    /// <param name="errors">They only weigh down the worst points: the fit's errors come from the scatter.</param>
    public static PolarizationFit Fit(double[] anglesDeg, double[] signals, double[]? errors = null)
    {
        SweepPoint[] points =
            [.. anglesDeg.Zip(signals, (at, y) => new SweepPoint(at, y, double.NaN, !double.IsFinite(at + y)))];
        int[] Kept() => [.. Enumerable.Range(0, points.Length).Where(i => !points[i].IsRejected)];
        SweepPoint[] At(int[] rows) => Array.ConvertAll(rows, i => points[i]);

        var finite = Kept();
        var doubt = SweepChecks.Coverage(At(finite));
        if (doubt is null && finite.All(i => signals[i] == signals[finite[0]]))
        {
            doubt = FitWarning.NoSignal(
                $"No signal: every point is {signals[finite[0]]:g5}. The channel is dead, or saturated.");
        }

        if (doubt is not null)
        {
            return new PolarizationFit(points) { Warning = doubt };
        }

        foreach (var (row, point) in finite.Zip(SweepOutliers.Marked(At(finite))))
        {
            points[row] = point;
        }

        var kept = Kept();
        doubt = SweepChecks.Plateau(At(finite), 1) ?? SweepChecks.Plateau(At(finite), -1)
            ?? (kept.Length < (1 - MaxRejectedShare) * finite.Length
                ? FitWarning.ModelDoesNotFit(
                    $"The model does not fit {finite.Length - kept.Length} of {finite.Length} points.")
                : SweepChecks.Coverage(At(kept)));
        return doubt is null
            ? FitKept(points, kept, errors)
            : new PolarizationFit([.. points.Select(p => p with { Fitted = double.NaN, IsRejected = false })])
            {
                Warning = doubt,
            };
    }

    private static PolarizationFit FitKept(SweepPoint[] points, int[] kept, double[]? errors)
    {
        var typicalError = errors is null ? 0 : RobustStatistics.Median(kept.Select(i => errors[i]));
        double ErrorAt(int i) => typicalError > 0 ? (errors![i] > 0 ? errors[i] : typicalError) : 1;
        double Weight(int i) => typicalError > 0 ? Math.Min(1, 2 * typicalError / ErrorAt(i)) : 1;

        // The terms are in units of the largest signal. A fourth is the drift of the gain.
        var unit = kept.Select(i => points[i].Signal).MaxBy(Math.Abs);
        double Model(double[] terms, int i) => unit * SweepOutliers.Curve(terms, points[i].AngleDeg)
            * (terms is [_, _, _, var drift] ? 1 + drift * ((double)(i - kept[0]) / (kept[^1] - kept[0]) - 0.5) : 1);
        double[] Residuals(double[] terms) =>
            Array.ConvertAll(kept, i => Weight(i) * (points[i].Signal - Model(terms, i)) / unit);

        var steady = LeastSquares.Fit(Residuals, [0.5, 0, 0]);
        var drifting = LeastSquares.Fit(Residuals, [.. steady.Parameters, 0]);

        // Other faults can pass for a drift, so it is taken out only if that leaves plain noise.
        var isClean = SerialCorrelation.Of(drifting.Residuals) == 0;
        var isDrift = isClean && drifting[3].RelativeError < 1 / 3.5 && drifting.Quality.DegreesOfFreedom >= 8;
        var fit = isDrift ? drifting : steady;
        var widening = SerialCorrelation.ErrorFactor(fit.Residuals);
        Measured Derive(Func<double[], double> function)
        {
            var measured = fit.Derive(function);
            var shift = isClean ? 0 : function(drifting.Parameters) - measured.Value;
            return measured with { Error = double.Hypot(widening * measured.Error, shift) };
        }

        static double Swing(double[] terms) => double.Hypot(terms[1], terms[2]);
        static double AngleDeg(double[] terms) => Math.Atan2(terms[2], terms[1]) * 90 / Math.PI;
        var angleDeg = AngleDeg(fit.Parameters);
        double[] misses = [.. kept.Select(i => points[i].Signal - Model(fit.Parameters, i))];
        var angleError = Derive(terms => Math.IEEERemainder(AngleDeg(terms) - angleDeg, 180));
        var result =
            new PolarizationFit([.. points.Select((point, i) => point with { Fitted = Model(fit.Parameters, i) })])
            {
                AngleDeg = angleError with { Value = SweepChecks.Folded(angleDeg) },
                Leakage = Derive(terms => (terms[0] - Swing(terms)) / (terms[0] + Swing(terms))),
                Peak = Derive(terms => terms[0] + Swing(terms)) * unit,
                Drift = isDrift ? fit[3] : null,
                ResidualRms = misses.RootMeanSquare(),
                Quality = new FitQuality(
                    kept.Zip(misses, (i, miss) => Math.Pow(miss / ErrorAt(i), 2)).Sum(),
                    fit.Quality.DegreesOfFreedom,
                    points.Length - kept.Length),
            };
        var misfit =
            Math.Sqrt(SerialCorrelation.Of(fit.Residuals)) * fit.Residuals.RootMeanSquare() / Swing(fit.Parameters);
        return result with { Warning = Judge(result, misfit, isSmooth: SerialCorrelation.Of(fit.Residuals) > 0.8) };
    }

    /// <param name="misfit">The rms of the smooth part of the residuals, over the curve's amplitude.</param>
    private static FitWarning? Judge(PolarizationFit fit, double misfit, bool isSmooth)
    {
        var isUnfixed = !(fit.AngleDeg.Error < MaxAngleErrorDeg);
        if (!isSmooth && (isUnfixed || misfit > 0.5))
        {
            return FitWarning.NoSignal($"No signal: there is no modulation above the noise with a period of 180°.");
        }

        if (isUnfixed || misfit > MaxMisfit)
        {
            return FitWarning.ModelDoesNotFit(
                $"The model does not fit: the signal is no cosine with a period of 180°.");
        }

        return fit.Leakage.Value + 3 * fit.Leakage.Error < MinLeakage
            ? FitWarning.ModelDoesNotFit($"The model does not fit: the signal changes sign. Take out its offset.")
            : null;
    }
}
