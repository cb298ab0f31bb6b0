using PolActors.Mapping.Results;
using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>What a user should know of the data that a map left out.</summary>
internal static class SolveWarnings
{
    private const int MaxListed = 8;

    public static IEnumerable<string> About(IReadOnlyList<string> names, IReadOnlyList<ChunkNoise> chunks)
    {
        int[] Chunks(Func<ChunkNoise, bool> isSo) => [.. Enumerable.Range(0, chunks.Count).Where(k => isSo(chunks[k]))];
        static bool IsEmpty(ChunkNoise chunk) => chunk.Channels.All(channel => channel.Spectrum is null);

        if (Chunks(IsEmpty) is [_, ..] empty)
        {
            yield return $"every channel is flagged or dead in {Name(empty, chunks.Count)}, which has no weight.";
        }

        foreach (var (index, name) in names.Index())
        {
            if (Chunks(chunk => !IsEmpty(chunk) && chunk.Channels[index].IsDead) is [_, ..] dead)
            {
                yield return $"channel {name} is dead (stuck, or far quieter than the rest) in "
                    + $"{Name(dead, chunks.Count)}, and has no weight there.";
            }

            if (Chunks(chunk => !IsEmpty(chunk) && chunk.Channels[index] is { IsDead: false, Spectrum: null })
                is [_, ..] flagged)
            {
                yield return $"channel {name} is all flagged or NaN in {Name(flagged, chunks.Count)}, "
                    + "and has no weight there.";
            }
        }
    }

    public static string Name(int[] chunks, int chunkCount) =>
        chunks.Length == chunkCount ? "the whole run"
        : $"chunk{(chunks.Length > 1 ? "s" : "")} {Phrases.FirstFew(chunks, MaxListed)}";
}
