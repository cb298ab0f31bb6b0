using System.Text.Json.Nodes;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Storage.Output;
using static PolActors.Storage.Output.JsonText;

namespace PolActors.Storage.Maps;

/// <summary>A map's <c>summary.json</c>.</summary>
internal static class MapSummary
{
    public static string ToJson(MapResult result, PolarizationConvention convention) => new JsonObject
    {
        ["trusted"] = result.IsTrusted,
        ["interim"] = result.IsInterim,
        ["samples_mapped"] = result.SampleCount,
        ["seconds_mapped"] = result.DurationS,
        ["converged"] = result.Outcome == SolveOutcome.Converged,
        ["outcome"] = SnakeCase(result.Outcome),
        ["solver"] = SnakeCase(result.Solver),
        ["tolerance"] = result.Tolerance,
        ["passes"] = result.Passes,
        ["iterations"] = result.Iterations.Count,
        ["nodes_used"] = Math.Max(1, result.Nodes.Count),
        ["nodes_lost"] = result.Nodes.Count(node => node.WasLost),
        ["nside"] = result.Map.Nside,
        ["stokes"] = SnakeCase(result.Map.Stokes),
        ["sky_model"] = SnakeCase(result.SkyModel),
        ["convention"] = SnakeCase(convention),
        ["pixels_observed"] = result.Map.NestedPixels.Length,
        ["pixels_solved"] = result.Map.I.Count(double.IsFinite),
        ["samples_used"] = result.Map.Hits.Sum(),
        ["sample_rate_hz"] = result.SampleRateHz,
        ["cosmic_rays_found"] = result.CountGlitches(lamps: false),
        ["lamp_pulses_found"] = result.CountGlitches(lamps: true),
        ["calibration"] = result.Calibration is { } calibration ? Describe(calibration) : null,
        ["signal_gain"] = result.Check is { } check ? WithStokes([], check.SignalGain) : null,
        ["signal_transfer"] = List(result.Check?.Bands ?? [], Describe),
        ["scatter"] = result.Check?.Scatter is var (measured, explained)
            ? WithStokes(new() { ["explained"] = FiniteOrNull(explained) }, measured)
            : null,
        ["warnings"] = List(result.Warnings, warning => warning),
        ["null_tests"] = List(result.NullTests, Describe),
        ["channels"] = List(result.ChannelNames, name => name),
        ["chunks"] = List(result.Chunks, Describe),
        ["convergence"] = List(result.Iterations, Describe),
        ["nodes"] = List(result.Nodes, Describe),
        [StoredFormat.MapSummary.Key] = StoredFormat.MapSummary.Version,
    }.ToText();

    private static JsonObject WithStokes(JsonObject json, double[] values)
    {
        foreach (var (name, value) in "iqu".Zip(values))
        {
            json[$"{name}"] = FiniteOrNull(value);
        }

        return json;
    }

    private static JsonObject Describe(SignalBand band) => WithStokes(
        new() { ["min_wavelength_deg"] = band.MinWavelengthDeg, ["max_wavelength_deg"] = band.MaxWavelengthDeg },
        band.Gains);

    private static JsonObject Describe(ChunkNoise chunk) => new()
    {
        ["first_sample"] = chunk.FirstSample,
        ["samples"] = chunk.SampleCount,
        ["flagged_fraction"] = List(chunk.Channels, channel => channel.FlaggedFraction),
        ["glitches"] = List(chunk.Channels, channel => channel.Glitches.Length),
        ["used"] = List(chunk.Channels, channel => channel.Spectrum is not null),
    };

    private static JsonObject Describe(Calibration calibration) => new()
    {
        ["applied"] = calibration.IsApplied,
        ["gain"] = List(calibration.Gains, gain => FiniteOrNull(gain.Value)),
        ["gain_error"] = List(calibration.Gains, gain => FiniteOrNull(gain.Error)),
        ["shared_error"] = FiniteOrNull(calibration.SharedError),
    };

    private static JsonObject Describe(NodeShare node) => new()
    {
        ["name"] = node.Name,
        ["chunk_steps"] = node.ChunkSteps,
        ["work_s"] = node.WorkS,
        ["wait_s"] = node.WaitS,
        ["bytes_moved"] = node.BytesMoved,
        ["lost"] = node.WasLost,
    };

    private static JsonObject Describe(IterationRecord iteration) => new()
    {
        ["pass"] = iteration.Pass,
        ["correction"] = FiniteOrNull(iteration.Correction),
        ["relative_residual"] = FiniteOrNull(iteration.RelativeResidual),
    };

    private static JsonObject Describe(NullTest test) => new()
    {
        ["name"] = test.Name,
        ["halves"] = test.Halves,
        ["outcome"] = SnakeCase(test.Outcome),
        ["chi_squared"] = FiniteOrNull(test.ChiSquared),
        ["degrees_of_freedom"] = test.DegreesOfFreedom,
        ["expected_chi_squared"] = FiniteOrNull(test.ExpectedChiSquared),
        ["realized_chi_squared"] = List(test.Realized, value => FiniteOrNull(value)),
        ["probability"] = FiniteOrNull(test.Probability),
        ["patterns"] = List(test.Patterns, pattern => new JsonObject
        {
            ["name"] = pattern.Name,
            ["sigmas"] = FiniteOrNull(test.SigmasOf(pattern)),
        }),
        ["file"] = MapFolder.NameOf(test),
    };
}
