namespace PolActors.Bench.Judging;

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
