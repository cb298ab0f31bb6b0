using CsCheck;
using PolActors.Actors.Solving;
using Pace = PolActors.Actors.Solving.ChunkShares.Pace;

namespace PolActors.Actors.Tests.Solving;

public sealed class ChunkSharesTests
{
    private static readonly Gen<Pace> AnyPace = Gen.Select(Gen.Int[1, 4], Gen.Double[0.1, 3], (n, s) => new Pace(n, s));

    [Fact]
    public void No_other_deal_among_three_ends_sooner() => Gen.Select(AnyPace.Array[3], Gen.Int[1, 20]).Check(given =>
    {
        var (paces, count) = given;
        double Longest(int[] counts) => paces.Zip(counts, (pace, n) => pace.SecondsFor(n)).Max();
        var others =
            from first in Enumerable.Range(0, count + 1)
            from second in Enumerable.Range(0, count - first + 1)
            select Longest([first, second, count - first - second]);

        var dealt = ChunkShares.Deal(paces, [0, 0, 0], count);

        Assert.Equal(count, dealt.Sum());
        Assert.Equal(others.Min(), Longest(dealt));
    });

    [Fact]
    public void Work_follows_speed_but_a_small_gain_moves_nothing()
    {
        Pace[] unequal = [new(1, 1), new(1, 3)];

        Assert.Equal([18, 6], ChunkShares.Deal(unequal, [0, 0], 24));
        Assert.True(ChunkShares.IsWorthMoving(unequal, [12, 12], [18, 6]));
        Assert.False(ChunkShares.IsWorthMoving([new(1, 1), new(1, 1.2)], [12, 12], [13, 11]));
    }

    [Fact]
    public void The_slowest_worker_keeps_a_chunk_to_be_timed_by()
    {
        var crew = new Crew(8);
        crew.Add(new Hand(Akka.Actor.ActorRefs.Nobody, "large", 64));
        crew.Add(new Hand(Akka.Actor.ActorRefs.Nobody, "small", 1));

        crew.BeginStep();

        Assert.Equal([7, 1], crew.Hands.Select(hand => hand.Owned.Length));
    }

    [Fact]
    public void Whoever_comes_and_goes_each_chunk_is_due_once() => Gen.Int[0, 5].Array[1, 20].Check(events =>
    {
        var crew = new Crew(11);
        crew.Add(new Hand(Akka.Actor.ActorRefs.Nobody, "own", 1));
        foreach (var happening in events)
        {
            crew.BeginStep();
            var before = crew.Hands.ToDictionary(hand => hand, hand => hand.Owned);
            if (happening < 3)
            {
                crew.Add(new Hand(Akka.Actor.ActorRefs.Nobody, "node", happening + 1));
            }
            else if (crew.Hands.Count > 1)
            {
                crew.Remove(crew.Hands[1 + happening % (crew.Hands.Count - 1)]);
            }

            Assert.Equal(Enumerable.Range(0, 11), crew.Hands.SelectMany(hand => hand.Due).Order());
            Assert.All(crew.Hands, hand => Assert.Empty(before.GetValueOrDefault(hand, []).Except(hand.Owned)));
            crew.Hands.ToList().ForEach(hand => hand.Due.Clear());
        }
    });
}
