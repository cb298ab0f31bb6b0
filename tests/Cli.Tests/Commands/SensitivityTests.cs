using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Commands;

public class SensitivityTests
{
    [Fact]
    public async Task The_json_has_the_check_value_and_terms_that_add_up()
    {
        var result = await Tool.RunAsync("sensitivity", "--source-k", "10", "--efficiency", "0.3", "--json");

        result.AssertExit(0);
        var channel = JsonNode.Parse(result.Output)!["channels"]!["B145W1"]!;
        double Power(string term) => Math.Pow(1e18 * (double)channel["nep_w_per_rthz"]![term]!, 2);
        Assert.Equal(1.79396e-17, (double)channel["at_band_centre"]!["photon_nep_w_per_rthz"]!, 5e-23);
        Assert.Equal(Power("total"), Power("photon") + Power("phonon") + Power("johnson") + Power("amplifier"), 1e-9);
    }

    [Fact]
    public async Task A_boards_budget_names_its_sources_and_its_pair()
    {
        var result = await Tool.RunAsync("sensitivity", "--instrument", "optics");

        result.AssertExit(0);
        Assert.All(
            ["A1, A2", "mirrors", "Pair A"], text => Assert.Contains(text, result.Output, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_band_that_reaches_below_zero_is_refused() =>
        (await Tool.RunAsync("sensitivity", "--centre-ghz", "10")).AssertRefused("--width-ghz");
}
