using System.Numerics.Tensors;
using MathNet.Numerics;
using PolActors.Numerics.LinearAlgebra;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Transfer;

/// <summary>
/// Gives a fitted model its units, its errors and its verdict. The errors are √diag (JᵀJ)⁻¹, inflated for correlated
/// residuals and for a reduced χ² over 1 (Birge's ratio), with the <see cref="ModelUncertainty"/> added in quadrature.
/// </summary>
internal static class TransferSummary
{
    // What a fit must reach to be of use. These are conventions, as is the 1.5 that eases the second time constant's.
    private const double MaxGainError = 0.05;
    private const double MaxTimeError = 0.2;
    private const double MaxMisfit = 0.03;

    /// <param name="errorFactor">For what the data's own errors leave out.</param>
    public static TransferFit Of(
        IResponseData data,
            ResponseModel model, ModelUncertainty uncertainty, List<ResponsePoint> points, double rateHz, int? poles,
        double errorFactor)
    {
        var gain = data.Compare(model).Gain;
        var exact = data.WithoutNoise(model);
        double[] parameters = [.. model.Parameters, 1];
        double[] Exact(double[] at) => ModelSearch.Residuals(exact, model.With(at), gain * at[^1]);
        var covariance = new NormalEquations(LeastSquares.Jacobian(Exact, parameters, Exact(parameters))).Inverse();

        var residuals = ModelSearch.Residuals(data, model);
        var quality = new FitQuality(TensorPrimitives.SumOfSquares(residuals), residuals.Length - parameters.Length);
        var (correlationFactor, birgeRatio) =
            (SerialCorrelation.ErrorFactor(residuals), Math.Sqrt(quality.ReducedChiSquared));
        var inflation = errorFactor * correlationFactor * Math.Max(1, birgeRatio);
        Measured At(int k, double value) => new(value, Math.Sqrt(covariance[k, k]) * inflation);
        Measured Scaled(int k, double value, double modelError = 0) =>
            new Measured(1, double.Hypot(At(k, 1).Error, modelError)) * value;

        var count = model.TimeConstants.Length;
        var last = parameters.Length - 1;
        var result = new TransferFit
        {
            Gain = Scaled(last, gain, uncertainty.Gain),
            TimeConstantsS =
                [.. model.TimeConstants.Select(
                    (time, k) => Scaled(1 + k, time / rateHz, k == 0 ? uncertainty.TimeConstant : 0))],
            HighPassHz = model.Corner > 0 ? Scaled(1 + count, model.Corner * rateHz / Math.Tau) : null,
            LowPassHz = model.Order > 0 ? Scaled(last - 1, model.Cutoff * rateHz / Math.Tau) : null,
            LowPassOrder = model.Order,
            DelayS = At(0, model.Delay) * (1 / rateHz),
            Hold = model.Hold,
            Quality = quality,
            Points = points,
        };
        result = poles == 2 ? result : WithoutReadoutPole(result, model, poles, isInexact: correlationFactor > 1);
        return result with { Warning = WarningFor(result, poles, isInexact: correlationFactor > 1 || birgeRatio > 2) };
    }

    /// <summary>
    /// A second pole that is very fast, or compensates for a filter of another shape, is not the bolometer's. The
    /// ratios that count as very fast are conventions.
    /// </summary>
    private static TransferFit WithoutReadoutPole(TransferFit fit, ResponseModel model, int? poles, bool isInexact)
    {
        if (model.TimeConstants is not [var slow, var fast])
        {
            return fit;
        }

        var compensatesFilter =
            model.Order > 0 && fast * model.Cutoff < 2 && (isInexact || poles == 1 || model.Order < 4);
        var isFilter = poles == 1 && (fast < slow / 20 || (fast < slow / 5 && fast < 1));
        var time = fit.TimeConstantsS[1];
        if (isFilter && model.Order == 0)
        {
            fit = fit with { LowPassOrder = 1, LowPassHz = new Measured(1 / Math.Tau, 0) / time };
        }

        return compensatesFilter || isFilter || time.RelativeError > 1.5 * MaxTimeError
            ? fit with { TimeConstantsS = [fit.TimeConstantsS[0]] }
            : fit;
    }

    private static FitWarning? WarningFor(TransferFit fit, int? poles, bool isInexact)
    {
        double[] fitted = [.. fit.Points.Select(point => point.Fitted.Magnitude / point.Error)];
        double[] measured = [.. fit.Points.Select(point => point.Measured.Magnitude / point.Error)];
        var signal = TensorPrimitives.SumOfSquares(fitted);

        // Noise alone gives 2 for each complex point. The margin of 50, a signal of 7 errors, is a convention.
        if (!(signal > 50 && TensorPrimitives.SumOfSquares(measured) > 2 * measured.Length + 50))
        {
            return FitWarning.NoSignal(
                $"No signal: the output does not follow the drive above its noise. Raise the drive.");
        }

        var misfit = Misfit(fit.Points);
        if (isInexact && misfit > MaxMisfit)
        {
            return FitWarning.ModelDoesNotFit($"The model does not fit: it misses the response by {misfit:0.0%}.");
        }

        if (fit.TimeConstantsS.Count > poles)
        {
            return FitWarning.ModelDoesNotFit(
                $"One time constant does not fit: a second is near {fit.TimeConstantsS[1].Value:g2} s. Fit two poles.");
        }

        if (!(fit.Gain.RelativeError < MaxGainError && fit.TimeConstantsS[0].RelativeError < MaxTimeError))
        {
            return FitWarning.TooLittleCoverage(
                $"Too little coverage to fix the gain and time constant. Drive harder, on both sides of the roll-off.");
        }

        return poles == 2 && !(fit.TimeConstantsS[1].RelativeError < 1.5 * MaxTimeError)
            ? FitWarning.TooLittleCoverage($"The data show no second time constant. Fit one pole, or drive faster.")
            : null;
    }

    /// <summary>√(Σ (|measured − fitted|² − 2σ²) / Σ |measured|²), by convention over the points above 5σ.</summary>
    private static double Misfit(IEnumerable<ResponsePoint> points)
    {
        var good = points.Where(point => point.Measured.Magnitude > 5 * point.Error).ToList();
        var excess = good.Sum(
            point => (point.Measured - point.Fitted).MagnitudeSquared() - 2 * point.Error * point.Error);
        return Math.Sqrt(Math.Max(0, excess) / good.Sum(point => point.Measured.MagnitudeSquared()));
    }
}
