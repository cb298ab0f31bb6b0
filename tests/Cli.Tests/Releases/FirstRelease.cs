using System.Text.Json;
using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Releases;

/// <summary>The files of release 0.1.0, which are never changed: if a test of them fails, the code is wrong.</summary>
internal static class FirstRelease
{
    public static string PathOf(params string[] parts) =>
        Path.Combine([Repository.Root, "tests", "Cli.Tests", "Releases", "0.1.0", .. parts]);

    public static string TextOf(params string[] parts) => File.ReadAllText(PathOf(parts));

    /// <summary>Today's lines are left beside the test assembly, for the next release to keep.</summary>
    public static void AssertLinesRemain(string name, IEnumerable<string> lines)
    {
        string[] today = [.. lines];
        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, name), today);
        var (kept, counts) = (File.ReadAllLines(PathOf(name)), today.ToLookup(line => line));

        Assert.NotEmpty(kept);
        Assert.All(kept.CountBy(line => line), line => Assert.True(counts[line.Key].Count() >= line.Value, line.Key));
    }

    /// <summary>Scripts read our JSON, so each key stays in its place, with the same kind of value.</summary>
    public static void AssertKeysRemain(string name, string json) =>
        Assert.Empty(Lost(JsonNode.Parse(TextOf(name)), JsonNode.Parse(json), name));

    private static IEnumerable<string> Lost(JsonNode? kept, JsonNode? today, string place) => (kept, today) switch
    {
        (null, _) or (_, null) => [],
        (JsonObject old, JsonObject now) => old.SelectMany(pair => now.ContainsKey(pair.Key)
            ? Lost(pair.Value, now[pair.Key], $"{place}/{pair.Key}")
            : [$"{place}/{pair.Key}"]),
        (JsonArray old, JsonArray now) => Lost(old.FirstOrDefault(), now.FirstOrDefault(), $"{place}/0"),
        _ => KindOf(kept) == KindOf(today) ? [] : [place],
    };

    private static JsonValueKind KindOf(JsonNode node) =>
        node.GetValueKind() is var kind and not JsonValueKind.False ? kind : JsonValueKind.True;
}
