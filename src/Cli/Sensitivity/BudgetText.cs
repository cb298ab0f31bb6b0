using PolActors.Readout.Photons;
using static System.FormattableString;

namespace PolActors.Cli.Sensitivity;

/// <summary>What <c>sensitivity</c> says in words.</summary>
internal static class BudgetText
{
    public static IEnumerable<string> Lines(NoiseBudget[] budgets, PairBudget[] pairs)
    {
        // Channels that differ only in name and leakage have one budget.
        var blocks = budgets.GroupBy(budget => string.Join('\n', Describe(budget)), budget => budget.Channel.Name);
        var netK = PairBudget.CombinedNet(budgets, pairs);
        return
        [
            .. blocks.SelectMany(block => (string[])[string.Join(", ", block), .. block.Key.Split('\n'), ""]),
            .. pairs.Select(
                pair => Invariant($"Pair {pair.Name}: correlation {pair.PhotonCorrelation:G3} of the photon ")
                + Invariant($"noise, {pair.TotalCorrelation:G3} of all noise")),
            Invariant($"All channels together, in I: {1e6 * netK:G4} µK/√Hz, {1e6 * netK / Math.Sqrt(2):G4} µK √s"),
        ];
    }

    private static IEnumerable<string> Describe(NoiseBudget budget)
    {
        var (light, bias, centre) = (budget.Light, budget.Bias, budget.Light.AtBandCentre());
        static string Row(string name, FormattableString value) => $"  {name,-16}{Invariant(value)}";

        yield return Row("Band", $"{light.Band.CentreHz / 1e9:G5} GHz, {light.Band.WidthHz / 1e9:G5} GHz wide");
        yield return Row("Efficiency", $"{light.Loading.Efficiency}");
        yield return Row("Loading", $"{1e12 * light.PowerW:G4} pW, {light.LoadK:G4} K RJ, n = {light.Occupation:G4}");
        foreach (var source in light.Loading.Sources)
        {
            yield return Row($"  {source.Name} ", $"{1e12 * light.PowerFromW(source):G4} pW");
        }

        yield return Row("At band centre", $"{1e12 * centre.PowerW:G6} pW, n = {centre.Occupation:G6}, ")
            + Invariant($"photon NEP {1e18 * centre.PhotonNep:G6} aW/√Hz");
        yield return Row("Bias", $"{1e3 * bias.BiasV:G4} mV, {1e12 * bias.ElectricalW:G4} pW");
        yield return Row(
            "Thermistor", $"{bias.Kelvin:G4} K, {bias.Ohm / 1e6:G4} MΩ, {bias.ResponsivityVPerW:0.000e0} V/W");
        yield return Row("Noise", $"{"NEP, aW/√Hz",12}{"NET, µK/√Hz",14}{"µK √s",10}{"Share",8}");
        foreach (var (name, nep) in budget.Terms)
        {
            var (netUk, percent) = (1e6 * budget.NetOf(nep), 100 * Math.Pow(nep / budget.TotalNep, 2));
            yield return Row(
                $"  {name.Replace("photon_", "photon, ", StringComparison.Ordinal)}",
                $"{1e18 * nep,12:F2}{netUk,14:F1}{netUk / Math.Sqrt(2),10:F1}{percent,7:F0}%");
        }
    }
}
