using System.Text.Json.Nodes;
using PolActors.Studies.Convergence;
using PolActors.Studies.Running;

namespace PolActors.Cli.Tests.Studies;

public sealed class StudyCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Convergence_is_slowest_on_large_scales_and_faster_with_PCG()
    {
        var values = await RunAsync("convergence");

        Assert.True(values["tt_ratio"].Single() > 1);
        Assert.InRange(values["pcg_iterations"].Single(), 1, 40);
        Assert.Equal([44, 23], values["iterations_to_1e-12"]);
    }

    [Fact]
    public async Task Modulation_lowers_the_residuals_and_says_that_the_mean_is_subtracted()
    {
        var values = await RunAsync("modulation");

        Assert.True(values["with_mean_sky_rotation_rms_uk"].Single() > values["sky_rotation_rms_uk"].Single());
        Assert.Contains("mean Q and U are subtracted", (string)Json()["claims"]![0]!["measured"]!);
        Assert.True(values["sky_rotation_worst_sigmas"].Single() > Claim.MaxSigmas);
    }

    [Fact]
    public async Task Beams_follow_the_closed_forms()
    {
        var values = await RunAsync("beams");

        // A clover of peak 0.3 has Ω⊥ / Ω∥ = 0.3 ln 2 · e² / 8.
        var crossPolar = 0.3 * Math.Log(2) * Math.E * Math.E / 8;
        Assert.Equal((1 - crossPolar) / (1 + crossPolar), values["min_efficiency"].Single(), 1e-3);

        // The efficiencies are relative to this gain. A 10′ beam takes 0.1% to 0.3% from these waves.
        Assert.Equal(1, values["clean_beam_gain"].Single(), 0.01);

        // To first order at ℓ = 210, for a 1° beam: widths 2% apart, centres 2′ apart, and an ellipticity of 3%.
        var ellSigmaSquared = Math.Pow(double.DegreesToRadians(210), 2) / (8 * Math.Log(2));
        double[] leaks =
        [
            ellSigmaSquared * (1.02 * 1.02 - 1) / 4,
            210 * double.DegreesToRadians(2.0 / 60) / 2,
            ellSigmaSquared * 0.03 / (0.95 / 1.05),
        ];
        Assert.Equal(leaks, values["leak_at_greatest_multipole"], (a, b) => Math.Abs(b / a - 1) < 0.02);
    }

    [Fact]
    public async Task Photon_noise_follows_the_papers_equations()
    {
        var values = await RunAsync("photon-noise");

        // The rms of 200,000 exponential counts has a relative error of √(2 / 200,000).
        Assert.Equal(1, values["noise_over_radiometer"].Single(), Claim.MaxSigmas * Math.Sqrt(2 / 2e5));
        foreach (var kelvin in new[] { 10, 40, 300 })
        {
            // (2 γ δ n)² / (η n (η n + 1)), with η = 0.3, δ² / γ² = 0.05 and hν / k = 6.959 K.
            var (n, gammaSquared) = (1 / (Math.Exp(6.959 / kelvin) - 1), 0.3 / 1.05);
            var expected = 4 * 0.05 * Math.Pow(gammaSquared * n, 2) / (0.3 * n * (0.3 * n + 1));

            // The first value is from counted photons, and scatters between seeds by up to 0.003.
            Assert.Equal(expected, values[$"correlation_at_{kelvin}_k"].First(), Claim.MaxSigmas * 0.003);
        }
    }

    [Fact]
    public async Task A_pair_rejects_the_common_mode_as_far_as_its_gains_match()
    {
        var values = await RunAsync("common-mode");

        // The sum has all the atmosphere and half a detector's noise. Averaged over 0.05–0.5 Hz that ratio is 1,650,
        // and the modes near the lowest frequency scatter it by about 7%.
        var expected = 1 + Enumerable.Range(0, 450).Select(k => 0.0505 + 0.001 * k)
            .Average(hz => 2 * (1 + Math.Pow(2 / hz, 8.0 / 3)) / (1 + Math.Pow(0.05 / hz, 1.5)));
        Assert.Equal(1, values["sum_over_detector_noise"].Single() / expected, 0.3);
        Assert.Equal(1, values["difference_over_detector_noise"].Single(), 0.05);
        Assert.Equal(1, values["leak"].Single() / (0.1 * 0.1 / 4), 0.1);
        Assert.Equal(1, values["map_noise_ratio"].Single(), 0.1);
        Assert.True(values["map_noise_ratio_with_mismatch"].Single() > 1.1);
    }

    [Fact]
    public async Task The_noise_bias_has_the_papers_size_and_the_Monte_Carlo_removes_it()
    {
        var values = await RunAsync("noise-bias");

        Assert.Collection(
            values["bias"],
            shallow => Assert.InRange(shallow, -0.10, -0.01),
            deep => Assert.InRange(deep, -0.01, 0),
            corrected => Assert.InRange(corrected, -0.01, 0.01));
        Assert.InRange(values["worst_bias"].Single(), -0.10, -0.01);
    }

    [Fact]
    public async Task A_misspelt_study_is_refused_with_the_nearest_name() =>
        (await Tool.RunAsync("study", "modulaton", "--out", _folder.Path)).AssertRefused("Did you mean \"modulation\"");

    [Fact]
    public void One_failed_claim_is_the_verdict_of_every_view()
    {
        Claim[] claims =
            [new("a < b", "1 and 2", true), new("b < a", "2 and 1", false) { Values = [("x", double.NaN)] }];
        using var terminal = new StringWriter();

        new StudyOutput(new ConvergenceStudy(), new StudyResult("", claims, []), 1, false)
            .Write(_folder.Path, terminal);

        Assert.False((bool)Json()["holds"]!);
        Assert.Null(Json()["claims"]![1]!["values"]!["x"]);
        Assert.Matches(@"(?s)verdict bad.*1 of 2 claims fails.*<li>b &lt; a</li>.*<table", Report());
        Assert.Contains("FAILS: b < a", terminal.ToString(), StringComparison.Ordinal);
    }

    /// <summary>Asserts that a study holds and leaves only its results. Returns its values, in order.</summary>
    private async Task<ILookup<string, double>> RunAsync(string name)
    {
        (await Tool.RunAsync("study", name, "--seed", "1", "--out", _folder.Path)).AssertExit(0);

        Assert.Equal(
            ["report.html", "study.json"],
            Directory.GetFileSystemEntries(_folder.Path).Select(Path.GetFileName).Order());
        var claims = Json()["claims"]!.AsArray();
        Assert.All(claims, claim => Assert.True((bool)claim!["holds"]!));
        Assert.DoesNotContain("Nothing to plot", Report(), StringComparison.Ordinal);
        return claims.SelectMany(claim => claim!["values"]!.AsObject())
            .ToLookup(value => value.Key, value => (double)value.Value!);
    }

    private JsonNode Json() => JsonNode.Parse(File.ReadAllText(Path.Combine(_folder.Path, "study.json")))!;

    private string Report() => File.ReadAllText(Path.Combine(_folder.Path, "report.html"));
}
