namespace PolActors.Readout.Fitting;

internal enum DoubtKind
{
    Saturated,
    NoSignal,
    TooLittleCoverage,
    ModelDoesNotFit,
}

/// <summary>Why a measurement is not to be trusted.</summary>
/// <param name="Reason">Whole sentences for the user: what was seen, and the cure.</param>
internal sealed record Doubt(DoubtKind Kind, string Reason)
{
    public static Doubt Saturated(FormattableString reason) => Of(DoubtKind.Saturated, reason);

    public static Doubt NoSignal(FormattableString reason) => Of(DoubtKind.NoSignal, reason);

    public static Doubt TooLittleCoverage(FormattableString reason) => Of(DoubtKind.TooLittleCoverage, reason);

    public static Doubt ModelDoesNotFit(FormattableString reason) => Of(DoubtKind.ModelDoesNotFit, reason);

    public Doubt With(string advice) => this with { Reason = $"{Reason} {advice}" };

    private static Doubt Of(DoubtKind kind, FormattableString reason) => new(kind, FormattableString.Invariant(reason));
}
