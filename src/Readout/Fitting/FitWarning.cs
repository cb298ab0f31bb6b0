namespace PolActors.Readout.Fitting;

internal enum FitWarningKind
{
    Saturated,
    NoSignal,
    TooLittleCoverage,
    ModelDoesNotFit,
}

/// <summary>Why a measurement is not to be trusted.</summary>
/// <param name="Reason">Whole sentences for the user: what was seen, and the cure.</param>
internal sealed record FitWarning(FitWarningKind Kind, string Reason)
{
    public static FitWarning Saturated(FormattableString reason) => Of(FitWarningKind.Saturated, reason);

    public static FitWarning NoSignal(FormattableString reason) => Of(FitWarningKind.NoSignal, reason);

    public static FitWarning TooLittleCoverage(FormattableString reason) =>
        Of(FitWarningKind.TooLittleCoverage, reason);

    public static FitWarning ModelDoesNotFit(FormattableString reason) => Of(FitWarningKind.ModelDoesNotFit, reason);

    /// <summary>Null if it converged. Otherwise the parameters are not at a minimum, and have no true errors.</summary>
    public static FitWarning? UnlessConverged(LeastSquaresFit fit) => fit.Stop switch
    {
        FitStop.Converged => null,
        FitStop.OutOfIterations => ModelDoesNotFit($"The fit did not converge: χ² was still falling."),
        _ => ModelDoesNotFit($"The fit did not converge: it reached a point where the model has no value."),
    };

    public FitWarning WithAdvice(string advice) => this with { Reason = $"{Reason} {advice}" };

    private static FitWarning Of(FitWarningKind kind, FormattableString reason) =>
        new(kind, FormattableString.Invariant(reason));
}
