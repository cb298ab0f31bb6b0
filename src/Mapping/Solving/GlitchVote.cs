using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Solving;

/// <summary>Has all the other passes over the same sky, in any chunk, vote on the chunks' glitch candidates.</summary>
internal static class GlitchVote
{
    /// <summary>Each round reaches pulses 30 times fainter than those beside them, so three span 27,000.</summary>
    public const int MaxRounds = 3;

    /// <param name="before">With the candidates already voted on, which begin each list of the new noise.</param>
    /// <returns>The noise with the votes, and whether they overturn what any chunk decided by itself.</returns>
    public static async Task<(ChunkNoise[] Noise, bool ChangesCuts)> HoldAsync(
        MapEstimate estimate, IReadOnlyList<ChunkNoise>? before, ChunkNoise[] noise)
    {
        int Known(int chunk) => before?[chunk].Candidates.Length ?? 0;
        SkyCandidate[] pending = [.. noise.SelectMany((chunk, index) => chunk.Candidates.Skip(Known(index)))];
        if (pending is [])
        {
            return (noise, false);
        }

        var counts = (await estimate.PerformAsync(new GlitchVoteStep(pending))).Layers[0].ToArray();
        Votes VotesOn(int k) => new((int)counts[3 * k], (int)counts[3 * k + 1]);
        SkyCandidate[] voted = [.. pending.Select((candidate, k) => candidate with { OtherPasses = VotesOn(k) })];
        var (withVotes, next) = (new ChunkNoise[noise.Length], 0);
        foreach (var (index, chunk) in noise.Index())
        {
            var end = next + chunk.Candidates.Length - Known(index);
            withVotes[index] = chunk with { Candidates = [.. chunk.Candidates[..Known(index)], .. voted[next..end]] };
            next = end;
        }

        return (withVotes, voted.Any(at => at.Simultaneous.IsGlitch != (at.Simultaneous + at.OtherPasses).IsGlitch));
    }
}
