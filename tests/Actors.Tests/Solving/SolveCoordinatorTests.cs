using System.Buffers;
using System.Collections.Concurrent;
using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.TestActors;
using Akka.TestKit.Xunit2;
using PolActors.Actors.Solving;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Actors.Tests.Solving;

/// <summary>Chunk k answers 10^k, so a total's digits say how often each of the six was counted.</summary>
public sealed class SolveCoordinatorTests : TestKit, ISolveProgress
{
    private const double EachOnce = 111_111;

    private static readonly ProductStep Step = new(new PixelSet(1, [9]), [], []);

    private readonly ConcurrentQueue<(int Done, int Count)> _progress = [];
    private readonly TestProbe _own;
    private readonly TestProbe[] _nodes;
    private readonly IActorRef _coordinator;

    public SolveCoordinatorTests()
        : base("akka.test.single-expect-default = 5m")
    {
        (_own, _nodes) = (CreateTestProbe(), [CreateTestProbe(), CreateTestProbe()]);
        var worker = ForwardActor.Props(_own);
        _coordinator = Sys.ActorOf(Props.Create(() => new SolveCoordinator(6, worker, 1, this)));
        _coordinator.Tell(new SolveCoordinator.WorkerJoined(_nodes[0].Ref, "first", 1));
        _coordinator.Tell(new SolveCoordinator.WorkerJoined(_nodes[1].Ref, "second", 1));
        _coordinator.Tell(Step, TestActor);
    }

    [Fact]
    public async Task A_late_answer_and_a_repeated_one_count_for_nothing()
    {
        var (own, late, sound) = (await OrderOf(_own), await OrderOf(_nodes[0]), await OrderOf(_nodes[1]));

        Lose(_nodes[0]);
        Array.ForEach([late, sound, sound, own, late], Answer);
        Answer(await OrderOf(_own));
        Answer(await OrderOf(_nodes[1]));

        Assert.Equal(EachOnce, await TotalAsync());
    }

    [Fact]
    public async Task Progress_counts_each_chunk_once_and_none_for_an_order_that_is_over()
    {
        var (own, late, sound) = (await OrderOf(_own), await OrderOf(_nodes[0]), await OrderOf(_nodes[1]));

        _coordinator.Tell(new MapAccumulator.Progressed(own.Id));
        Answer(own);
        _coordinator.Tell(new MapAccumulator.Progressed(own.Id));
        Array.ForEach([late, sound], Answer);
        await TotalAsync();

        Assert.Equal([(0, 6), (1, 6), (2, 6), (2, 6), (4, 6)], _progress);
    }

    [Fact]
    public async Task With_every_node_gone_it_finishes_alone_and_keeps_what_they_did()
    {
        var own = await OrderOf(_own);
        Answer(await OrderOf(_nodes[1]));

        Array.ForEach(_nodes, Lose);
        Answer(own);
        Answer(await OrderOf(_own));
        Assert.Equal(EachOnce, await TotalAsync());
        _coordinator.Tell(Step, TestActor);
        Answer(await OrderOf(_own));

        Assert.Equal(EachOnce, await TotalAsync());
        var shares = await _coordinator.Ask<NodeShare[]>(new SolveCoordinator.GetShares());
        Assert.Equal([(10, false), (0, true), (2, true)], shares.Select(node => (node.ChunkSteps, node.WasLost)));
    }

    void ISolveProgress.ReportStep(SolveStep step, int chunksDone, int chunkCount) =>
        _progress.Enqueue((chunksDone, chunkCount));

    private static ValueTask<WorkOrder> OrderOf(TestProbe worker) => worker.ExpectMsgAsync<WorkOrder>();

    private async Task<double> TotalAsync() => (await ExpectMsgAsync<StepTotal>()).Layers[0].ToArray()[0];

    private void Lose(TestProbe node) => _coordinator.Tell(new SolveCoordinator.WorkerLeft(node.Ref, true, 0));

    private void Answer(WorkOrder order)
    {
        var total = new StepTotal();
        total.Begin(order.Step);
        foreach (var chunk in order.Chunks)
        {
            var sums = ArrayPool<double>.Shared.Rent(4);
            Array.Clear(sums);
            sums[0] = Math.Pow(10, chunk);
            total.Add(new ChunkAnswer(new ChunkReport(chunk), [0], sums));
        }

        _coordinator.Tell(new WorkDone(order.Id, total, 0));
    }
}
