namespace PolActors.Actors.Solving;

/// <summary>
/// The workers of a job, and which chunks are whose. Chunks stay where they are unless there is a reason.
/// </summary>
internal sealed class Crew(int chunkCount)
{
    private const int TimingsBeforeMoving = 4;

    private readonly List<Hand> _hands = [];
    private bool _hasNewHand;

    public IReadOnlyList<Hand> Hands => _hands;

    public void Add(Hand hand)
    {
        _hands.Add(hand);
        _hasNewHand = true;
    }

    /// <summary>The others take its chunks at once, with those that the current step still needs.</summary>
    public void Remove(Hand lost)
    {
        _hands.Remove(lost);
        int[] due = [.. lost.Due, .. lost.Order?.Chunks ?? []];
        MoveTo(ChunkShares.Deal(Paces(), Counts(), chunkCount));
        _hands.ForEach(hand => hand.Due.AddRange(hand.Owned.Intersect(due)));
    }

    /// <summary>Between steps, chunks may move to a new worker, or to a faster one.</summary>
    public void BeginStep()
    {
        if (_hasNewHand || (_hands.Count > 1 && _hands.TrueForAll(IsTimed)))
        {
            // A worker with no chunk would never be timed again, so one slow moment would idle it for good.
            int[] least = [.. _hands.Select((_, index) => index < chunkCount ? 1 : 0)];
            var better = ChunkShares.Deal(Paces(), least, chunkCount);
            if (_hasNewHand || ChunkShares.IsWorthMoving(Paces(), Counts(), better))
            {
                MoveTo(better);
            }
        }

        _hasNewHand = false;
        _hands.ForEach(hand => hand.Due.AddRange(hand.Owned));
    }

    private static bool IsTimed(Hand hand) => hand.Owned is [] || hand.Timings >= TimingsBeforeMoving;

    private int[] Counts() => [.. _hands.Select(hand => hand.Owned.Length)];

    /// <summary>A worker that has not been timed is taken to be as fast as the others.</summary>
    private ChunkShares.Pace[] Paces()
    {
        var usualS = _hands.Average(hand => hand.RoundS) ?? 1;
        return [.. _hands.Select(hand => new ChunkShares.Pace(hand.Threads, hand.RoundS ?? usualS))];
    }

    private void MoveTo(int[] counts)
    {
        var kept = _hands.Zip(counts, (hand, count) => hand.Owned.Take(count)).ToArray();
        var free = new Queue<int>(Enumerable.Range(0, chunkCount).Except(kept.SelectMany(chunks => chunks)));
        foreach (var (hand, count, own) in _hands.Zip(counts, kept))
        {
            if (count != hand.Owned.Length)
            {
                hand.Owned = [.. own, .. Enumerable.Range(0, count - own.Count()).Select(_ => free.Dequeue())];
            }
        }
    }
}
