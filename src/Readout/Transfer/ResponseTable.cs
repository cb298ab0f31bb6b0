using System.Numerics;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Transfer;

/// <summary>
/// A response that was measured a frequency at a time. The fit minimizes Σ |ln(measured / (gain · H))|² / σ², with a σ
/// for amplitudes and one for phases that are learnt from the scatter. Limits with no stated source are conventions.
/// </summary>
internal sealed class ResponseTable : IResponseData
{
    private const int MinRows = 5;
    private const int Rounds = 3;
    private const double MinError = 1e-6;

    // Gaussian noise passes 5 at one value in 1.7 million.
    private const double RejectBeyond = 5;

    private readonly (int Index, double Omega, Complex Value)[] _rows;
    private readonly bool _hasPhase;

    // Of the logarithm of each amplitude, and then of each phase.
    private readonly double[] _errors;

    private ResponseTable((int Index, double Omega, Complex Value)[] rows, bool hasPhase, double[]? errors = null) =>
        (_rows, _hasPhase, _errors) =
            (rows, hasPhase, errors ?? [.. Enumerable.Repeat(0.01, rows.Length * (hasPhase ? 2 : 1))]);

    public IReadOnlyList<DriveHold> Holds => [];

    public (double Low, double High) Band => (_rows[0].Omega, _rows[^1].Omega);

    /// <summary>Rows that are not finite, or have no positive frequency and amplitude, are left out.</summary>
    /// <param name="phasesRad">Negative for a lag. They may wrap.</param>
    /// <param name="poles">How many time constants, 1 or 2. Null lets the data decide.</param>
    public static TransferFit Fit(
        double[] frequenciesHz, double[] amplitudes, double[]? phasesRad = null, int? poles = null)
    {
        var usable = Enumerable.Range(0, frequenciesHz.Length)
            .Where(i => frequenciesHz[i] > 0 && amplitudes[i] > 0)
            .Where(i => double.IsFinite(frequenciesHz[i] + amplitudes[i] + (phasesRad?[i] ?? 0)))
            .OrderBy(i => frequenciesHz[i]).ToList();
        if (usable.DistinctBy(i => frequenciesHz[i]).Count() is var count and < MinRows)
        {
            return new TransferFit
            {
                Warning =
                    FitWarning.TooLittleCoverage($"Only {count} frequencies have an amplitude. A fit needs {MinRows}."),
            };
        }

        // The unit of time is the sample of a record that would reach as high.
        var rateHz = 2 * frequenciesHz[usable[^1]];
        var rows = usable.Select(i =>
            (i, Math.Tau * frequenciesHz[i] / rateHz, Complex.FromPolarCoordinates(amplitudes[i], phasesRad?[i] ?? 0)));
        var all = new ResponseTable([.. rows], phasesRad is not null);
        var (table, model, form) = (all, new ModelSearch(all, poles ?? 1).Start(), default(ModelUncertainty));
        for (var round = 0; round < Rounds; round++)
        {
            (model, form) = new ModelSearch(table, poles ?? 1).Improve(model);
            table = all.Screened(model, table);
        }

        (model, var unsettled) = new ModelSearch(table, poles ?? 1).Refit(model);
        var fit = TransferSummary.Of(table, model, form, table.Points(model, rateHz), rateHz, poles, errorFactor: 1);
        int[] rejected = [.. Enumerable.Range(0, frequenciesHz.Length).Except(table._rows.Select(row => row.Index))];
        return fit with
        {
            Warning = table._rows.Length < 0.75 * usable.Count
                ? FitWarning.ModelDoesNotFit(
                    $"The model does not fit {rejected.Length} of {frequenciesHz.Length} rows.")
                : fit.Warning ?? unsettled,
            HasPhase = phasesRad is not null,
            Rejected = rejected,
            Quality = fit.Quality with { RejectedPoints = rejected.Length },
        };
    }

    public (double[] Residuals, double Gain) Compare(ResponseModel model, double? gain = null)
    {
        var response = new SampledResponse(model);
        var ratios = Array.ConvertAll(_rows, row => row.Value / response.At(row.Omega));
        var sign = _hasPhase && ratios.Select((ratio, i) => Math.Cos(ratio.Phase) / (i + 1)).Sum() < 0 ? -1 : 1;
        gain ??= sign * Math.Exp(
            ratios.Zip(_errors, (ratio, error) => Math.Log(ratio.Magnitude) / (error * error)).Sum()
            / _errors.Take(_rows.Length).Sum(error => 1 / (error * error)));
        var misses = Array.ConvertAll(ratios, ratio => Complex.Log(ratio / gain.Value));
        var parts = misses.Select(miss => miss.Real).Concat(misses.Select(miss => miss.Imaginary));
        return ([.. parts.Zip(_errors, (miss, error) => miss / error)], gain.Value);
    }

    /// <summary>
    /// The noise may be a share of the amplitude, a constant, or between. The likeliest is taken under Student's t
    /// with ν = 5, a usual choice for heavy tails: −ln L = Σ ln σ + (ν + 1) / 2 · ln(1 + r² / νσ²).
    /// </summary>
    private static double[] LearnErrors(double[] misses, double[] amplitudes, int parameters)
    {
        var freedom = Math.Max(0.3, 1 - (double)parameters / misses.Length);
        return new[] { 0, 0.5, 1 }.Select(power =>
        {
            double[] shape = [.. amplitudes.Select(amplitude => Math.Pow(amplitude, -power))];
            double[] scaled = [.. misses.Zip(shape, (miss, each) => miss / each)];
            var limit = RejectBeyond * RobustStatistics.Scatter(scaled) / freedom;
            var size = Math.Sqrt(scaled.Where(miss => Math.Abs(miss) <= limit).Average(miss => miss * miss) / freedom);
            return Array.ConvertAll(shape, each => Math.Max(MinError, size * each));
        }).MinBy(errors => errors.Zip(misses, (error, miss) =>
            Math.Log(error) + 3 * Math.Log(1 + miss * miss / (5 * error * error))).Sum())!;
    }

    /// <summary>This table with the errors that a robust fit shows, and without its wild rows.</summary>
    private ResponseTable Screened(ResponseModel model, ResponseTable last)
    {
        var gain = last.Compare(model).Gain;
        var robust = LeastSquares.FitRobustly(
            at => ModelSearch.Residuals(last, model.With(at), gain * at[^1]), [.. model.Parameters, 1], RejectBeyond);
        var better = model.With(robust.Parameters);
        var response = new SampledResponse(better);
        var amplitudes = Array.ConvertAll(_rows, row => response.At(row.Omega).Magnitude);
        double[] misses =
            [.. Compare(better, gain * robust.Parameters[^1]).Residuals.Zip(_errors, (r, error) => r * error)];
        var parameters = robust.Parameters.Length / (_hasPhase ? 2 : 1);
        double[] errors = [.. misses.Chunk(_rows.Length).SelectMany(part => LearnErrors(part, amplitudes, parameters))];
        var wild = Enumerable.Range(0, misses.Length)
            .Where(i => Math.Abs(misses[i]) > Math.Max(RejectBeyond * errors[i], 0.02))
            .Select(i => i % _rows.Length).ToHashSet();
        T[] Tame<T>(T[] values) => [.. values.Where((_, i) => !wild.Contains(i % _rows.Length))];
        return _rows.Length - wild.Count < MinRows
            ? new(_rows, _hasPhase, errors)
            : new(Tame(_rows), _hasPhase, Tame(errors));
    }

    private List<ResponsePoint> Points(ResponseModel model, double rateHz)
    {
        var (gain, response) = (Compare(model).Gain, new SampledResponse(model));
        return
        [
            .. _rows.Select((row, i) =>
            {
                var fitted = gain * response.At(row.Omega);
                return new ResponsePoint(
                    row.Omega * rateHz / Math.Tau, row.Value, _hasPhase ? fitted : fitted.Magnitude,
                    _errors[i] * fitted.Magnitude);
            }),
        ];
    }
}
