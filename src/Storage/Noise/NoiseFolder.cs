using System.Text.Json.Nodes;
using PolActors.Readout.Noise.Results;
using PolActors.Storage.Output;
using static PolActors.Storage.Output.JsonText;

namespace PolActors.Storage.Noise;

/// <summary>Writes all the files of <c>noise</c>, or none of them.</summary>
internal static class NoiseFolder
{
    public const string ReportName = "report.html";

    public static void Write(string folder, NoiseResult result, string reportHtml)
    {
        using var output = new OutputFolder(folder);
        output.Add("psd.csv", stream => SpectrumTables.WritePsd(stream, result));
        output.Add("cross.csv", stream => SpectrumTables.WriteCross(stream, result));
        output.AddText(ReportName, reportHtml);

        // Last, so that a script that sees it finds the rest.
        output.AddText("noise.json", NoiseSummary.ToJson(result));
        output.Commit();
    }
}

/// <summary><c>noise.json</c>.</summary>
internal static class NoiseSummary
{
    public static string ToJson(NoiseResult result) => new JsonObject
    {
        ["sample_rate_hz"] = result.SampleRateHz,
        ["deconvolved"] = result.IsDeconvolved,
        ["channels"] = new JsonObject(
            result.Channels.Select(channel => KeyValuePair.Create(channel.Name, (JsonNode?)Describe(channel)))),
        ["pairs"] = List(result.Pairs, Describe),
        ["warnings"] = List(result.Warnings, warning => warning),
        [StoredFormat.NoiseSummary.Key] = StoredFormat.NoiseSummary.Version,
    }.ToText();

    private static JsonObject Describe(ChannelResult channel)
    {
        var (noise, fit) = (channel.Noise, channel.Noise.Fit);
        var json = new JsonObject
        {
            ["unit"] = channel.Unit == "" ? null : channel.Unit,
            ["sample_rate_hz"] = channel.Stream.RateHz,
            ["samples"] = channel.Stream.Length,
            ["flagged_fraction"] = noise.FlaggedShare,
            ["resolution_hz"] = noise.Spectrum.ResolutionHz,
        };
        json.With("white_per_rthz", fit.WhitePerRootHz).With("knee_hz", fit.KneeHz).With("slope", fit.Slope)
            .With("amplifier_per_rthz", fit.AmplifierPerRootHz)
            .With("net_k_per_rthz", channel.NetKPerRootHz).With("nep_w_per_rthz", channel.NepWPerRootHz);
        json["reduced_chi_square"] = FiniteOrNull(fit.ReducedChiSquare);
        json["problem"] = fit.Problem;
        json["lines_hz"] = List(noise.Lines, line => line.FrequencyHz);
        json["line_amplitudes"] = List(noise.Lines, line => FiniteOrNull(line.Amplitude.Value));
        json["line_amplitudes_error"] = List(noise.Lines, line => FiniteOrNull(line.Amplitude.Error));
        json["bands"] = List(channel.Bands, band =>
            new JsonObject { ["low_hz"] = band.LowHz, ["high_hz"] = band.HighHz }.With("rms", band.Rms));
        json["allan"] = List(noise.Allan, at => new JsonObject { ["tau_s"] = at.TauS }.With("deviation", at.Deviation));
        return json;
    }

    private static JsonObject Describe(PairResult pair) => new JsonObject { ["x"] = pair.X.Name, ["y"] = pair.Y.Name }
        .With("relative_gain", pair.Balance?.RelativeGain)
        .With("rejection_db", pair.Balance?.RejectionDb)
        .With("balanced_rejection_db", pair.Balance?.BalancedRejectionDb);
}
