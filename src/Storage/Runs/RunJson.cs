using System.Numerics;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using PolActors.Storage.Text;

namespace PolActors.Storage.Runs;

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
        Converters = { new WholeNumberConverter<int>(), new WholeNumberConverter<long>(), new UtcConverter() },
    };

    /// <summary>As lenient as <see cref="Read"/>.</summary>
    public static Utf8JsonReader CreateReader(byte[] utf8) =>
        new(utf8, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });

    public static string Format<T>(T value) => JsonSerializer.Serialize(value, Options);

    /// <summary>Null if there is no such file.</summary>
    /// <param name="example">What the file should look like, for the message if it does not.</param>
    /// <param name="isValid">Checks what the types cannot, such as ranges and nulls in lists.</param>
    public static T? Read<T>(string path, StoredFormat format, string example, Predicate<T>? isValid = null)
        where T : class
    {
        if (!File.Exists(path))
        {
            return null;
        }

        var text = TextFile.Read(path, LimitMiB);
        RefuseNewer(path, format, () => text);
        try
        {
            return JsonSerializer.Deserialize<T>(text, Options) is { } read
                && isValid?.Invoke(read) != false
                ? read
                : throw InputException.In(path, $"a value is null or out of range, unlike {example}. Correct it.");
        }
        catch (JsonException error)
        {
            var what = error.Path is ['$', '.', .. var key] ? key : "this";
            throw InputException.At(path, (error.LineNumber ?? 0) + 1, $"{what} is not like {example}. Correct it.");
        }
    }

    /// <summary>Looks at the version alone, since a newer file may have any other shape.</summary>
    public static void RefuseNewer(string path, StoredFormat format) =>
        RefuseNewer(path, format, () => TextFile.Read(path, LimitMiB));

    private static void RefuseNewer(string path, StoredFormat format, Func<string> readText)
    {
        if (File.Exists(path) && format.ProblemWith(StatedVersion(readText, format.Key)) is { } problem)
        {
            throw InputException.In(path, problem);
        }
    }

    private static double? StatedVersion(Func<string> readText, string key)
    {
        try
        {
            var json = CreateReader(Encoding.UTF8.GetBytes(readText()));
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

/// <summary>Reads a time that has an offset as UTC, where the default would give the host's local time.</summary>
internal sealed class UtcConverter : JsonConverter<DateTime>
{
    public override DateTime Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDateTime() is var time && time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time;

    public override void Write(Utf8JsonWriter writer, DateTime value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value);
}

/// <summary>Reads 4.0 and 4e0 as 4, since a Python script that edits a file easily turns one into the other.</summary>
internal sealed class WholeNumberConverter<T> : JsonConverter<T>
    where T : IBinaryInteger<T>
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetDecimal(out var number)
            && T.CreateSaturating(number) is var whole && decimal.CreateChecked(whole) == number
            ? whole
            : throw new JsonException();

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(long.CreateChecked(value));
}
