using static System.FormattableString;

namespace PolActors.Bench.Plans;

/// <summary>The values that a quantity may have, ends included.</summary>
internal sealed record Limit(string Quantity, double? Min, double? Max)
{
    /// <summary>The width of the marginal band inside each end, in the quantity's unit.</summary>
    public double Margin { get; init; }

    /// <summary>Null for every channel that has no limit of its own on this quantity.</summary>
    public IReadOnlyList<TomlValue>? Channels { get; init; }

    public Outcome Judge(double value) =>
        double.IsNaN(value) ? Outcome.Error
        : value < Min || value > Max ? Outcome.Fail
        : value < Min + Margin || value > Max - Margin ? Outcome.Marginal
        : Outcome.Pass;

    public override string ToString() =>
        Min is null ? Invariant($"at most {Max:g}")
        : Max is null ? Invariant($"at least {Min:g}")
        : Invariant($"{Min:g} to {Max:g}");
}

/// <summary>The outcome of several cases is the greatest of theirs.</summary>
internal enum Outcome
{
    Pass,

    /// <summary>Within the limit, and within its margin of the edge.</summary>
    Marginal,

    Fail,

    /// <summary>Not measured: a fit is not to be trusted, a stimulus could not be set, or the board was lost.</summary>
    Error,

    /// <summary>Not measured, because the operator stopped the plan.</summary>
    Aborted,
}

internal static class Outcomes
{
    public static string Word(this Outcome outcome) => outcome.ToString().ToLowerInvariant();
}
