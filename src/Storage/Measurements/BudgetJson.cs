using System.Text.Json.Nodes;
using PolActors.Readout.Photons;
using PolActors.Storage.Output;

namespace PolActors.Storage.Measurements;

/// <summary>What <c>sensitivity --json</c> prints.</summary>
internal static class BudgetJson
{
    public static JsonObject Of(NoiseBudget[] budgets, PairBudget[] pairs) => new()
    {
        ["channels"] = Named(budgets.Select(budget => (budget.Channel.Name, Describe(budget)))),
        ["pairs"] = Named(pairs.Select(pair => (pair.Name, Describe(pair)))),
        ["net_k_per_rthz"] = PairBudget.CombinedNet(budgets, pairs),
        [StoredFormat.Sensitivity.Key] = StoredFormat.Sensitivity.Version,
    };

    private static JsonObject Named(IEnumerable<(string Name, JsonObject Json)> items) =>
        new(items.Select(item => KeyValuePair.Create(item.Name, (JsonNode?)item.Json)));

    private static JsonObject Describe(PairBudget pair) => new()
    {
        ["channels"] = new JsonArray(pair.First.Channel.Name, pair.Second.Channel.Name),
        ["cross_psd_w2_per_hz"] = pair.CrossPsd,
        ["photon_correlation"] = pair.PhotonCorrelation,
        ["total_correlation"] = pair.TotalCorrelation,
    };

    private static JsonObject Describe(NoiseBudget budget)
    {
        var (light, bias, centre) = (budget.Light, budget.Bias, budget.Light.AtBandCentre());
        return new JsonObject
        {
            ["centre_ghz"] = light.Band.CentreHz / 1e9,
            ["width_ghz"] = light.Band.WidthHz / 1e9,
            ["efficiency"] = light.Loading.Efficiency,
            ["sources"] = JsonText.List(light.Loading.Sources, source =>
                new JsonObject { ["name"] = source.Name, ["loading_w"] = light.PowerFromW(source) }),
            ["loading_w"] = light.PowerW,
            ["loading_rj_k"] = light.LoadK,
            ["occupation"] = light.Occupation,
            ["watts_per_cmb_k"] = budget.WattsPerCmbK,
            ["bias_v"] = bias.BiasV,
            ["electrical_w"] = bias.ElectricalW,
            ["temperature_k"] = bias.Kelvin,
            ["resistance_ohm"] = bias.Ohm,
            ["responsivity_v_per_w"] = bias.ResponsivityVPerW,
            ["nep_w_per_rthz"] = Terms(budget, nep => nep),
            ["net_k_per_rthz"] = Terms(budget, budget.NetOf),
            ["at_band_centre"] = new JsonObject
            {
                ["occupation"] = centre.Occupation,
                ["loading_w"] = centre.PowerW,
                ["photon_nep_w_per_rthz"] = centre.PhotonNep,
            },
        };
    }

    private static JsonObject Terms(NoiseBudget budget, Func<double, double> fromNep) =>
        new(budget.Terms.Select(term => KeyValuePair.Create(term.Name, (JsonNode?)fromNep(term.Nep))));
}
