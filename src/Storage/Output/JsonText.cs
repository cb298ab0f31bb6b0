using System.Text.Json;
using System.Text.Json.Nodes;
using PolActors.Numerics.Fitting;

namespace PolActors.Storage.Output;

/// <summary>What the JSON results have in common.</summary>
internal static class JsonText
{
    private static readonly JsonSerializerOptions Indented =
        new(JsonSerializerOptions.Default) { WriteIndented = true, NewLine = "\n" };

    public static string ToText(this JsonObject json) => json.ToJsonString(Indented) + "\n";

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) =>
        new([.. items.Select(describe)]);

    /// <summary>JSON has no NaN and no infinity.</summary>
    public static double? FiniteOrNull(double? number) => number is { } known && double.IsFinite(known) ? known : null;

    public static string SnakeCase(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>Adds <c>name</c> and <c>name_error</c>. Both are null for what was not measured.</summary>
    public static JsonObject With(this JsonObject json, string name, Measured? measured)
    {
        json[name] = FiniteOrNull(measured?.Value);
        json[$"{name}_error"] = FiniteOrNull(measured?.Error);
        return json;
    }
}
