using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Solving;

/// <summary>Puts the pulses that chunks have sighted to the vote of all the other passes, in whatever chunk.</summary>
internal static class GlitchVote
{
    /// <summary>Each round reaches pulses 30 times fainter than those beside them, so three span 27,000.</summary>
    public const int MaxRounds = 3;

    /// <param name="before">
    /// With the sightings that were voted on already, which begin each list of the new noise.
    /// </param>
    /// <returns>The noise with the votes, and whether they overturn what any chunk decided by itself.</returns>
    public static async Task<(ChunkNoise[] Noise, bool ChangesCuts)> AskAsync(
        MapEstimate estimate, IReadOnlyList<ChunkNoise>? before, ChunkNoise[] noise)
    {
        int Known(int chunk) => before?[chunk].Candidates.Length ?? 0;
        SkyCandidate[] asked = [.. noise.SelectMany((chunk, index) => chunk.Candidates.Skip(Known(index)))];
        if (asked is [])
        {
            return (noise, false);
        }

        var counts = (await estimate.PerformAsync(new GlitchVoteStep(asked))).Layers[0].ToArray();
        SkyCandidate[] voted =
            [.. asked.Select((seen, k) => seen with { OtherPasses = new((int)counts[3 * k], (int)counts[3 * k + 1]) })];
        var (withVotes, next) = (new ChunkNoise[noise.Length], 0);
        foreach (var (index, chunk) in noise.Index())
        {
            var end = next + chunk.Candidates.Length - Known(index);
            withVotes[index] = chunk with { Candidates = [.. chunk.Candidates[..Known(index)], .. voted[next..end]] };
            next = end;
        }

        return (withVotes, voted.Any(seen => seen.AtOnce.IsGlitch != (seen.AtOnce + seen.OtherPasses).IsGlitch));
    }
}
