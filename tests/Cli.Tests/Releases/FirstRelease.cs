using System.Text.Json;
using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Releases;

/// <summary>The files of release 0.1.0, which are never changed: if a test of them fails, the code is wrong.</summary>
internal static class FirstRelease
{
    public static string PathOf(params string[] parts) =>
        Path.Combine([Repository.Root, "tests", "Cli.Tests", "Releases", "0.1.0", .. parts]);

    public static string TextOf(params string[] parts) => File.ReadAllText(PathOf(parts));

    /// <summary>The current lines are left beside the test assembly, for the next release to keep.</summary>
    public static void AssertLinesRemain(string name, IEnumerable<string> lines)
    {
        string[] current = [.. lines];
        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, name), current);
        var (kept, counts) = (File.ReadAllLines(PathOf(name)), current.ToLookup(line => line));

        Assert.NotEmpty(kept);
        Assert.All(kept.CountBy(line => line), line => Assert.True(counts[line.Key].Count() >= line.Value, line.Key));
    }

    /// <summary>Scripts read our JSON, so each key stays in its place, with the same kind of value.</summary>
    public static void AssertKeysRemain(string name, string json) =>
        Assert.Empty(Missing(JsonNode.Parse(TextOf(name)), JsonNode.Parse(json), name));

    private static IEnumerable<string> Missing(JsonNode? kept, JsonNode? made, string path) => (kept, made) switch
    {
        (null, _) or (_, null) => [],
        (JsonObject old, JsonObject now) => old.SelectMany(pair => now.ContainsKey(pair.Key)
            ? Missing(pair.Value, now[pair.Key], $"{path}/{pair.Key}")
            : [$"{path}/{pair.Key}"]),
        (JsonArray old, JsonArray now) => Missing(old.FirstOrDefault(), now.FirstOrDefault(), $"{path}/0"),
        _ => KindOf(kept) == KindOf(made) ? [] : [path],
    };

    private static JsonValueKind KindOf(JsonNode node) =>
        node.GetValueKind() is var kind and not JsonValueKind.False ? kind : JsonValueKind.True;
}
