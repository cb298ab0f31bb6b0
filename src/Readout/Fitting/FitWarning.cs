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

    public FitWarning With(string advice) => this with { Reason = $"{Reason} {advice}" };

    private static FitWarning Of(FitWarningKind kind, FormattableString reason) =>
        new(kind, FormattableString.Invariant(reason));
}
