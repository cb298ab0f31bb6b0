using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using PolActors.Protocols.Text;
using PolActors.Readout;

namespace PolActors.Protocols.Runs;

/// <summary>The JSON files that lie beside a run's fields.</summary>
internal static class RunJson
{
    public const int LimitMiB = 256;

    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        MaxDepth = 16,
    };

    public static string Format<T>(T value) => JsonSerializer.Serialize(value, Options);

    /// <summary>Null if there is no such file.</summary>
    /// <param name="example">What the file should look like, for the message if it does not.</param>
    public static T? Read<T>(string path, StoredFormat format, string example)
        where T : class
    {
        RefuseNewer(path, format);
        try
        {
            return File.Exists(path) ? JsonSerializer.Deserialize<T>(TextFile.Read(path, LimitMiB), Options) : null;
        }
        catch (JsonException error)
        {
            throw InputException.At(path, (error.LineNumber ?? 0) + 1, $"this is not like {example}. Correct it.");
        }
    }

    /// <summary>Looks at the version alone, since a newer file may have any other shape.</summary>
    public static void RefuseNewer(string path, StoredFormat format)
    {
        if (File.Exists(path) && format.ProblemWith(StatedVersion(path, format.Key)) is { } problem)
        {
            throw InputException.In(path, problem);
        }
    }

    private static double? StatedVersion(string path, string key)
    {
        try
        {
            var json = new Utf8JsonReader(
                Encoding.UTF8.GetBytes(TextFile.Read(path, LimitMiB)),
                new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            while (json.Read())
            {
                if (json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && json.ValueTextEquals(key))
                {
                    return json.Read() && json.TryGetDouble(out var version) ? version : null;
                }
            }

            return null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or InputException)
        {
            return null;
        }
    }
}
