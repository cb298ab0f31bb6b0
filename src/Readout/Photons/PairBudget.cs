namespace PolActors.Readout.Photons;

/// <summary>
/// The photon noise that the two bolometers of a pair share, since leakage gives each some of both modes.
/// </summary>
internal sealed record PairBudget(NoiseBudget First, NoiseBudget Second)
{
    /// <summary>One-sided, in W²/Hz. The mean is geometric in case the two were given different light.</summary>
    public double CrossPsd { get; } =
        Math.Sqrt(First.Light.CrossPsdWith(Second.Light) * Second.Light.CrossPsdWith(First.Light));

    public string Name => First.Channel.Pair!;

    public double PhotonCorrelation => CorrelationOf(budget => budget.PhotonNep);

    public double TotalCorrelation => CorrelationOf(budget => budget.TotalNep);

    /// <summary>The NET in I of the channels' best weighted mean, (1ᵀ C⁻¹ 1)^−½, in K/√Hz.</summary>
    public static double CombinedNet(IEnumerable<NoiseBudget> budgets, IEnumerable<PairBudget> pairs)
    {
        static double Inverse(NoiseBudget budget) => 1 / budget.NetOf(budget.TotalNep);
        static double LostWeight(double a, double b, double rho) =>
            rho * ((2 * a * b) - (rho * ((a * a) + (b * b)))) / (1 - (rho * rho));

        return 1 / Math.Sqrt(budgets.Sum(budget => Math.Pow(Inverse(budget), 2))
            - pairs.Sum(pair => LostWeight(Inverse(pair.First), Inverse(pair.Second), pair.TotalCorrelation)));
    }

    /// <summary>Each two channels, and no more, that name the same pair.</summary>
    public static IEnumerable<PairBudget> Among(IEnumerable<NoiseBudget> budgets) => budgets
        .Where(budget => budget.Channel.Pair is not null)
        .GroupBy(budget => budget.Channel.Pair)
        .Where(pair => pair.Count() == 2)
        .Select(pair => new PairBudget(pair.First(), pair.Last()));

    /// <summary>The correlation coefficient of a part of the noise that includes the photons'.</summary>
    public double CorrelationOf(Func<NoiseBudget, double> nep) =>
        CrossPsd > 0 ? CrossPsd / nep(First) / nep(Second) : 0;
}
