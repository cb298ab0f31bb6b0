using PolActors.Mapping.Results;
using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>What a user should know of the data that a map left out.</summary>
internal static class SolveWarnings
{
    private const int MostListed = 8;

    public static IEnumerable<string> About(
        IReadOnlyList<string> names, IReadOnlyList<ChunkNoise> chunks, SolvedMap map)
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

        if (Chunks(chunk => chunk.Groups.Any(group => group.FineDetailHz is not null)) is [_, ..] bright)
        {
            yield return $"in {Name(bright, chunks.Count)}, sky that is finer than the pixels outweighs the noise, and "
                + "the spectra show it. Raise --nside.";
        }

        var unsolved = map.I.Count(double.IsNaN);
        if (2 * unsolved > map.I.Length)
        {
            yield return $"{unsolved:N0} of {map.I.Length:N0} observed pixels were seen at too few polarization angles "
                + "to solve. Lower --nside, or observe with more channels or more rotation.";
        }
    }

    public static string Name(int[] chunks, int chunkCount) =>
        chunks.Length == chunkCount ? "the whole run"
        : $"chunk{(chunks.Length > 1 ? "s" : "")} {Wording.FirstFew(chunks, MostListed)}";
}
