using System.Text.Json;
using System.Text.Json.Nodes;
using PolActors.Storage.Runs;

namespace PolActors.Emulator.Faults;

/// <summary>The faults that were injected, with the keys of <c>link.json</c>. Any thread may read it.</summary>
internal sealed class InjectionLog
{
    private readonly Lock _lock = new();
    private readonly List<Gap> _gaps = [];
    private readonly List<(Fault Fault, long Sample)> _faults = [];
    private long _frames;
    private long _junkBytes;
    private int _reconnects;

    /// <summary>The keys whose values a correct recorder's <c>link.json</c> must match.</summary>
    public static IReadOnlyList<string> SharedKeys { get; } =
        ["frames_received", "frames_lost", "bytes_discarded", "reconnects", "gaps", "resets"];

    /// <summary>True until the board has made a frame.</summary>
    public bool IsEmpty => _frames == 0;

    /// <summary>Notes the next frames, and the fault that begins with them.</summary>
    public void Count(Fault? fault, int frames, bool areLost)
    {
        using var held = _lock.EnterScope();
        if (fault is not null)
        {
            _faults.Add((fault, _frames));
        }

        if (areLost && fault is null)
        {
            _gaps[^1] = _gaps[^1] with { Length = _gaps[^1].Length + frames };
        }
        else if (areLost)
        {
            _gaps.Add(new Gap(_frames, frames));
        }

        _frames += frames;
    }

    public void CountJunk(int bytes) => Interlocked.Add(ref _junkBytes, bytes);

    public void CountReconnect() => Interlocked.Increment(ref _reconnects);

    public string ToJson()
    {
        using var held = _lock.EnterScope();
        var lost = _gaps.Sum(gap => gap.Length);
        var resets = _faults.Where(each => each.Fault.Kind == FaultKind.Reset);
        return new JsonObject
        {
            ["frames_received"] = _frames - lost,
            ["frames_lost"] = lost,
            ["bytes_discarded"] = _junkBytes,
            ["reconnects"] = _reconnects,
            ["gaps"] = new JsonArray([.. _gaps.Select(gap => new JsonArray(gap.FirstSample, gap.Length))]),
            ["resets"] = new JsonArray([.. resets.Select(each => JsonValue.Create(each.Sample))]),
            ["faults"] = new JsonArray(
                [.. _faults.Select(each => new JsonObject { ["kind"] = each.Fault.Word, ["sample"] = each.Sample })]),
        }.ToJsonString(JsonSerializerOptions.Default) + "\n";
    }
}
