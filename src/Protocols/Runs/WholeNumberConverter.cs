using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PolActors.Protocols.Runs;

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
