using System.Text.Json.Nodes;
using PolActors.Readout.Fitting;
using PolActors.Readout.Polarimetry;
using PolActors.Readout.Transfer;
using static PolActors.Protocols.Output.JsonText;

namespace PolActors.Protocols.Measurements;

/// <summary>What <c>fit --json</c> prints. A fit in doubt has its reason, and null for every figure.</summary>
internal static class FitJson
{
    public static JsonObject Of(PolarizationFit fit)
    {
        var json = Begin(fit.Doubt);
        Add(json, fit.Doubt, "angle_deg", fit.AngleDeg);
        Add(json, fit.Doubt, "leakage", fit.Leakage);
        Add(json, fit.Doubt, "peak", fit.Peak);
        Add(json, fit.Doubt, "drift", fit.Drift);
        json["residual_rms"] = FiniteOrNull(fit.ResidualRms);
        return End(json, fit.Quality, "rejected_rows", [.. fit.Rejected.Select(row => row + 1)]);
    }

    public static JsonObject Of(TransferFit fit)
    {
        var json = Begin(fit.Doubt);
        JsonArray? Times(Func<Measured, double> part) =>
            fit.Doubt is null ? List(fit.TimeConstantsS, time => FiniteOrNull(part(time))) : null;

        Add(json, fit.Doubt, "gain", fit.Gain);
        json["time_constants_s"] = Times(time => time.Value);
        json["time_constants_s_error"] = Times(time => time.Error);
        Add(json, fit.Doubt, "highpass_hz", fit.HighPassHz);
        Add(json, fit.Doubt, "lowpass_hz", fit.LowPassHz);
        json["lowpass_order"] = fit is { Doubt: null, LowPassOrder: > 0 } ? fit.LowPassOrder : null;
        Add(json, fit.Doubt, "delay_s", fit.HasPhase ? fit.DelayS : null);
        json["drive_hold"] = fit is { Doubt: null, Record: not null } ? SnakeCase(fit.Hold) : null;
        return fit.Record is null
            ? End(json, fit.Quality, "rejected_rows", [.. fit.Rejected.Select(row => row + 1)])
            : End(json, fit.Quality, "rejected_samples", fit.Rejected);
    }

    private static JsonObject Begin(Doubt? doubt) => new()
    {
        ["trusted"] = doubt is null,
        ["problem"] = doubt is null ? null : SnakeCase(doubt.Kind),
        ["reason"] = doubt?.Reason,
    };

    private static void Add(JsonObject json, Doubt? doubt, string name, Measured? measured) =>
        json.With(name, doubt is null ? measured : null);

    private static JsonObject End(JsonObject json, FitQuality quality, string listName, IReadOnlyList<int> rejected)
    {
        json["reduced_chi_squared"] = FiniteOrNull(quality.ReducedChiSquared);
        json["rejected_points"] = rejected.Count;
        json[listName] = List(rejected, index => index);
        return json;
    }
}
