using System.Text.Json;
using System.Text.Json.Serialization;

namespace PolActors.Protocols.Runs;

/// <summary>Reads a time that has an offset as UTC, where the default would give the host's local time.</summary>
internal sealed class UtcConverter : JsonConverter<DateTime>
{
    public override DateTime Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDateTime() is var time && time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time;

    public override void Write(Utf8JsonWriter writer, DateTime value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value);
}
