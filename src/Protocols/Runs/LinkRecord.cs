using System.Collections.Immutable;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace PolActors.Protocols.Runs;

internal readonly record struct Gap(long FirstSample, long Length);

/// <summary>
/// A run's <c>link.json</c>. A frame is one sample of every column, however the wire groups them, so the frames
/// received and lost add up to the length of the run.
/// </summary>
/// <param name="Source">The port or the command that the samples came from.</param>
internal sealed record LinkRecord(string Source, string SerialNumber, double SampleRateHz, DateTime StartedUtc)
{
    public const string NameInRun = "link.json";
    public const int RunFormatVersion = 1;

    private static readonly string Software = "PolActors " + typeof(LinkRecord).Assembly
        .GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public long FramesReceived { get; init; }

    public long FramesLost { get; private init; }

    public long BytesDiscarded { get; init; }

    /// <summary>The reopenings after which frames arrived.</summary>
    public int Reconnects { get; init; }

    public ImmutableList<Gap> Gaps { get; private init; } = [];

    /// <summary>The first sample received after each restart of the board.</summary>
    public ImmutableList<long> Resets { get; init; } = [];

    public long SampleCount => FramesReceived + FramesLost;

    /// <summary>The record after so many more frames were lost. Gaps that touch are one gap.</summary>
    public LinkRecord Losing(long frames) => this with
    {
        FramesLost = FramesLost + frames,
        Gaps = Gaps is [.., var last] && last.FirstSample + last.Length == SampleCount
            ? Gaps.SetItem(Gaps.Count - 1, last with { Length = last.Length + frames })
            : Gaps.Add(new Gap(SampleCount, frames)),
    };

    public string ToJson() => new JsonObject
    {
        ["frames_received"] = FramesReceived,
        ["frames_lost"] = FramesLost,
        ["bytes_discarded"] = BytesDiscarded,
        ["reconnects"] = Reconnects,
        ["gaps"] = new JsonArray([.. Gaps.Select(gap => new JsonArray(gap.FirstSample, gap.Length))]),
        ["resets"] = new JsonArray([.. Resets.Select(sample => JsonValue.Create(sample))]),
        ["started_utc"] = StartedUtc,
        ["source"] = Source,
        ["serial_number"] = SerialNumber,
        ["software"] = Software,
        ["run_format"] = RunFormatVersion,
    }.ToJsonString(JsonSerializerOptions.Default) + "\n";
}
