using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace PolActors.Storage.Runs;

internal readonly record struct Gap(long FirstSample, long Length);

/// <summary>
/// A run's <c>link.json</c>. A frame is one sample of every column, however the wire groups them, so the frames
/// received and lost add up to the length of the run.
/// </summary>
/// <param name="Source">The port or the command that the samples came from.</param>
internal sealed record LinkRecord(string Source, string SerialNumber, double SampleRateHz, DateTime StartedUtc)
{
    public const string NameInRun = "link.json";

    /// <summary>A double, and so any JSON reader, holds integers exactly up to here.</summary>
    private const long MaxSamples = 1L << 53;
    private const string Example = """{"frames_received": 5990, "frames_lost": 10, "gaps": [[1200, 10]]}""";

    private static readonly string ThisSoftware = "PolActors " + BuildInfo.Version;

    /// <summary>The program that recorded the run, and its version.</summary>
    public string Software { get; private init; } = ThisSoftware;

    public long FramesReceived { get; init; }

    public long FramesLost { get; private init; }

    public long BytesDiscarded { get; init; }

    /// <summary>The reopenings after which frames arrived.</summary>
    public int Reconnects { get; init; }

    public ImmutableList<Gap> Gaps { get; private init; } = [];

    /// <summary>The first sample received after each restart of the board.</summary>
    public ImmutableList<long> Resets { get; init; } = [];

    /// <summary>On the host's clock. Null if the samples came in too short a time.</summary>
    public double? MeasuredRateHz { get; init; }

    /// <summary>The reasons to doubt the run that showed while it was recorded.</summary>
    public ImmutableList<string> Warnings { get; init; } = [];

    public long SampleCount => FramesReceived + FramesLost;

    /// <summary>Null if the run has no such file. What another program's file leaves out is empty or zero.</summary>
    public static LinkRecord? Read(string runPath) =>
        RunJson.Read<Stored>(Path.Combine(runPath, NameInRun), StoredFormat.Run, Example, IsValid) is { } stored
            ? new LinkRecord(stored.Source, stored.SerialNumber, stored.SampleRateHz, stored.StartedUtc)
            {
                Software = stored.Software,
                FramesReceived = stored.FramesReceived,
                FramesLost = stored.FramesLost,
                BytesDiscarded = stored.BytesDiscarded,
                Reconnects = stored.Reconnects,
                Gaps = [.. (stored.Gaps ?? []).Select(gap => new Gap(gap[0], gap[1]))],
                Resets = [.. stored.Resets ?? []],
                MeasuredRateHz = stored.MeasuredRateHz,
                Warnings = [.. stored.Warnings?.OfType<string>() ?? []],
            }
            : null;

    /// <summary>For a reader that needs nothing else of the file, and so does not mind if it is damaged.</summary>
    public static IEnumerable<string> ReadWarnings(string runPath)
    {
        try
        {
            return Read(runPath)?.Warnings.Select(warning => $"when this run was recorded: {warning}") ?? [];
        }
        catch (InputException)
        {
            return [];
        }
    }

    /// <summary>The record after this many more frames were lost. Adjacent gaps are merged.</summary>
    public LinkRecord WithLostFrames(long frames) => this with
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
        ["sample_rate_hz"] = SampleRateHz,
        ["measured_rate_hz"] = MeasuredRateHz,
        ["warnings"] = new JsonArray([.. Warnings.Select(warning => JsonValue.Create(warning))]),
        ["started_utc"] = StartedUtc,
        ["source"] = Source,
        ["serial_number"] = SerialNumber,
        ["software"] = Software,
        [StoredFormat.Run.Key] = StoredFormat.Run.Version,
    }.ToJsonString(JsonSerializerOptions.Default) + "\n";

    private static bool IsValid(Stored stored) =>
        stored is { FramesReceived: >= 0 and < MaxSamples, FramesLost: >= 0 and < MaxSamples }
        && (stored.Gaps ?? []).All(gap => gap is [>= 0 and < MaxSamples, >= 0 and < MaxSamples]);

    private sealed record Stored(
        long FramesReceived,
        long FramesLost = 0,
        long BytesDiscarded = 0,
        int Reconnects = 0,
        long[][]? Gaps = null,
        long[]? Resets = null,
        double SampleRateHz = 0,
        double? MeasuredRateHz = null,
        string?[]? Warnings = null,
        DateTime StartedUtc = default,
        string Source = "",
        string SerialNumber = "",
        string Software = "");
}
