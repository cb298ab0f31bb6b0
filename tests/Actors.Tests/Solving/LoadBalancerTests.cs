using CsCheck;
using PolActors.Actors.Solving;
using static PolActors.Actors.Solving.LoadBalancer;

namespace PolActors.Actors.Tests.Solving;

public sealed class LoadBalancerTests
{
    private static readonly Gen<WorkerSpeed> AnyPace =
        Gen.Select(Gen.Int[1, 4], Gen.Double[0.1, 3], (n, s) => new WorkerSpeed(n, s));

    [Fact]
    public void No_other_deal_among_three_ends_sooner() => Gen.Select(AnyPace.Array[3], Gen.Int[1, 20]).Check(given =>
    {
        var (speeds, count) = given;
        double Longest(int[] counts) => speeds.Zip(counts, (speed, n) => speed.SecondsFor(n)).Max();
        var others =
            from first in Enumerable.Range(0, count + 1)
            from second in Enumerable.Range(0, count - first + 1)
            select Longest([first, second, count - first - second]);

        var dealt = LoadBalancer.Allocate(speeds, [0, 0, 0], count);

        Assert.Equal(count, dealt.Sum());
        Assert.Equal(others.Min(), Longest(dealt));
    });

    [Fact]
    public void Work_follows_speed_but_a_small_gain_moves_nothing()
    {
        WorkerSpeed[] unequal = [new(1, 1), new(1, 3)];

        Assert.Equal([18, 6], LoadBalancer.Allocate(unequal, [0, 0], 24));
        Assert.True(LoadBalancer.IsWorthMoving(unequal, [12, 12], [18, 6]));
        Assert.False(LoadBalancer.IsWorthMoving([new(1, 1), new(1, 1.2)], [12, 12], [13, 11]));
    }

    [Fact]
    public void The_slowest_worker_keeps_a_chunk_to_be_timed_by()
    {
        var crew = new ChunkScheduler(8);
        crew.Add(new WorkerState(Akka.Actor.ActorRefs.Nobody, "large", 64));
        crew.Add(new WorkerState(Akka.Actor.ActorRefs.Nobody, "small", 1));

        crew.BeginStep();

        Assert.Equal([7, 1], crew.Workers.Select(worker => worker.Owned.Length));
    }

    [Fact]
    public void Whoever_comes_and_goes_each_chunk_is_due_once() => Gen.Int[0, 5].Array[1, 20].Check(events =>
    {
        var crew = new ChunkScheduler(11);
        crew.Add(new WorkerState(Akka.Actor.ActorRefs.Nobody, "own", 1));
        foreach (var happening in events)
        {
            crew.BeginStep();
            var before = crew.Workers.ToDictionary(worker => worker, worker => worker.Owned);
            if (happening < 3)
            {
                crew.Add(new WorkerState(Akka.Actor.ActorRefs.Nobody, "node", happening + 1));
            }
            else if (crew.Workers.Count > 1)
            {
                crew.Remove(crew.Workers[1 + happening % (crew.Workers.Count - 1)]);
            }

            Assert.Equal(Enumerable.Range(0, 11), crew.Workers.SelectMany(worker => worker.Pending).Order());
            Assert.All(crew.Workers, worker => Assert.Empty(before.GetValueOrDefault(worker, []).Except(worker.Owned)));
            crew.Workers.ToList().ForEach(worker => worker.Pending.Clear());
        }
    });
}
