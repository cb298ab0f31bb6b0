using MathNet.Numerics;

namespace PolActors.Mapping.Results;

/// <summary>How far the maps of two halves of the data differ, beside how far noise alone would make them.</summary>
/// <param name="Name">Valid as a file name, and unique in its result.</param>
/// <param name="Halves">In words.</param>
/// <param name="Suspects">What a failure points to, in words.</param>
/// <param name="Difference">Half of the first map less the second.</param>
/// <param name="DegreesOfFreedom">How many map parameters both halves measure.</param>
internal sealed record NullTest(
    string Name, string Halves, string Suspects, SolvedMap Difference, double ChiSquared, long DegreesOfFreedom)
{
    /// <summary>A convention: χ² fails below this probability, which is its false alarm rate.</summary>
    public const double MinProbability = 1e-3;

    /// <summary>A convention: a pattern fails beyond this, which clean data reach once in 16,000 times.</summary>
    public const double MaxPatternSigmas = 4;

    public IReadOnlyList<FaultPattern> Patterns { get; init; } = [];

    /// <summary>The χ² of each realization of the noise model.</summary>
    public IReadOnlyList<double> Realized { get; init; } = [];

    public double ExpectedChiSquared => Realized.Count > 0 ? Realized.Average() : double.NaN;

    /// <summary>The rms of χ² about <see cref="ExpectedChiSquared"/>, whose own error is in it.</summary>
    public double Scatter => ExpectedChiSquared * Math.Sqrt(2 * (1 + 1.0 / Realized.Count) / DegreesOfFreedom);

    /// <summary>In units of <see cref="Scatter"/>.</summary>
    public double Excess => (ChiSquared - ExpectedChiSquared) / Scatter;

    /// <summary>
    /// Of so great a χ² from noise alone; NaN if nothing was compared. With k degrees of freedom and n realizations,
    /// χ² over its expected value follows Fisher's F(k, n k).
    /// </summary>
    public double Probability => Realized.Sum() is > 0 and var sum && double.IsFinite(sum + ChiSquared)
        ? SpecialFunctions.BetaRegularized(
            Realized.Count * DegreesOfFreedom / 2.0, DegreesOfFreedom / 2.0, sum / (sum + ChiSquared))
        : double.NaN;

    public NullOutcome Outcome => Probability switch
    {
        >= MinProbability => WorstPatternSigmas > MaxPatternSigmas ? NullOutcome.Failed : NullOutcome.Passed,
        < MinProbability => NullOutcome.Failed,
        _ => NullOutcome.Untested,
    };

    public double WorstPatternSigmas => Patterns.Select(SigmasOf).DefaultIfEmpty().Max();

    /// <summary>With the noise raised by as much as the realizations show its estimate to be low.</summary>
    public double SigmasOf(FaultPattern pattern) =>
        Math.Abs(pattern.Score) / Math.Sqrt(Math.Max(1, ExpectedChiSquared / DegreesOfFreedom));
}

/// <param name="Name">The fault that would leave it.</param>
/// <param name="Score">Its amplitude in the difference, over the error from the noise estimate.</param>
internal sealed record FaultPattern(string Name, double Score);

internal enum NullOutcome
{
    Passed,
    Failed,

    /// <summary>The halves have no pixel in common.</summary>
    Untested,
}
