namespace PolActors.Readout.Transfer;

/// <summary>
/// How far the gain and the slowest time constant move, as shares of themselves, among the forms of model that the
/// data allow. One step seldom tells a filter from a delay, and the errors within one form know nothing of that.
/// Each is √(Σ w (x / x₀ − 1)² / Σ w) about the chosen form's x₀, with Akaike's weights w = exp(−ΔAIC / 2).
/// </summary>
internal readonly record struct ModelUncertainty(double Gain, double Time)
{
    /// <param name="forms">Each with its likelihood, the chosen one among them.</param>
    public static ModelUncertainty Of(
        IResponseData data, ResponseModel chosen, IEnumerable<(ResponseModel Model, double Weight)> forms)
    {
        // By convention, a form with under a thousandth of the chosen one's weight is ruled out.
        var likely = forms.Where(form => form.Weight > 1e-3).ToList();
        double Spread(Func<ResponseModel, double> figure)
        {
            var own = figure(chosen);
            return Math.Sqrt(likely.Sum(form => form.Weight * Math.Pow(figure(form.Model) / own - 1, 2))
                / likely.Sum(form => form.Weight));
        }

        return likely.Count == 0
            ? default
            : new(Spread(model => data.Compare(model).Gain), Spread(model => model.TimeConstants[0]));
    }
}
