using System.Globalization;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Solving;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Actors.Tests.Solving;

public sealed class SolveActorsTests : TestKit
{
    private static readonly ToySurvey Survey =
        new ToySurvey(10000, ToySurvey.Readout, new NoiseModel(1e-4, 0.2, 1.5)).Flag(30, 500);
    private static readonly ChunkedRun Run = Survey.InChunks(5);

    [Theory]
    [InlineData(1, false)]
    [InlineData(4, false)]
    [InlineData(2, true)]
    public async Task Any_threads_or_memory_give_the_bits_of_a_plain_loop(int threads, bool isShortOfMemory)
    {
        var resources = new Resources(threads, isShortOfMemory ? await MinBytesAsync() : null);

        var result = await SolveAsync(Survey, resources);

        Assert.Equal(SerialSolve.Run(Run).Stokes(), result.Stokes());
    }

    [Fact]
    public async Task A_refusal_names_the_least_limit_that_is_accepted()
    {
        var justUnder = new Resources(MemoryBytes: await MinBytesAsync() - 1_000_000);

        await Assert.ThrowsAsync<InputException>(() => SolveAsync(Survey, justUnder));
    }

    [Fact]
    public void Threads_give_way_to_pixels_that_are_found_later()
    {
        var pool = new WorkspacePool(Run, new Resources(4, 200_000_000));
        var before = pool.Threads;

        pool.MakeRoomFor(new PixelCounts(OfMap: 19_000, OfWidestChunk: 18_000, OfAllChunks: 100_000));

        Assert.Equal((4, 1), (before, pool.Threads));
    }

    [Fact]
    public void A_cache_that_shrinks_drops_only_what_it_must()
    {
        var bytes = ChunkTables.Bytes(Run, Run.LongestChunk);
        var cache = new CacheBudget(3 * bytes);
        ChunkCache[] chunks = [.. Run.Ranges.Take(5).Select(range => new ChunkCache(Run, range, cache))];
        int Kept() => chunks.Count(chunk => cache.TablesOf(chunk, Run, Run.LongestChunk) is not null);
        var before = Kept();

        cache.Resize(2 * bytes);

        Assert.Equal((3, 2), (before, Kept()));
    }

    [Fact]
    public async Task An_estimator_that_crashes_is_restarted_and_the_map_is_the_same()
    {
        var streams = new Failing(read => read == 30 ? new IOException("a passing fault") : null);

        var result = await SolveAsync(streams, new Resources());

        Assert.True(streams.Reads > 30);
        Assert.Equal(SerialSolve.Run(Run).Stokes(), result.Stokes());
    }

    [Fact]
    public async Task A_fault_that_stays_ends_the_solve_with_its_cause()
    {
        var streams = new Failing(_ => new IOException("a lasting fault"));

        var failure = await Assert.ThrowsAsync<IOException>(() => SolveAsync(streams, new Resources()));

        Assert.Equal("a lasting fault", failure.Message);
    }

    [Fact]
    public async Task Bad_input_ends_the_solve_with_no_second_try()
    {
        var streams = new Failing(read => read == 1 ? new InputException("a bad file") : null);

        await Assert.ThrowsAsync<InputException>(() => SolveAsync(streams, new Resources()));
    }

    [Fact]
    public async Task The_accumulator_counts_neither_a_late_answer_nor_a_repeated_one()
    {
        var accumulator = Sys.ActorOf(Props.Create(() => new MapAccumulator()));
        var (old, current) = (new OrderId(1, 4, 7), new OrderId(1, 5, 8));
        static MapAccumulator.Add Answer(OrderId id, int chunk, double value)
        {
            var sums = ChunkAnswer.Pool.Rent(4);
            (sums[0], sums[1], sums[2], sums[3]) = (value, value, value, 0);
            return new(id, new ChunkAnswer(new ChunkReport(chunk), [0], sums));
        }

        accumulator.Tell(new WorkOrder(current, new ProductStep(new PixelSet(1, [9]), [], []), [0, 1]));
        accumulator.Tell(Answer(old, 0, 100));
        accumulator.Tell(Answer(current, 0, 1));
        accumulator.Tell(Answer(current, 0, 1));
        accumulator.Tell(Answer(current, 1, 2));

        await ExpectMsgAsync<MapAccumulator.Progressed>(ChildProcess.Timeout);
        var done = await ExpectMsgAsync<WorkDone>(ChildProcess.Timeout);
        Assert.Equal([3, 3, 3], done.Total.Layers[0].ToArray());
    }

    private static async Task<long> MinBytesAsync()
    {
        var refusal = await Assert.ThrowsAsync<InputException>(() => SolveAsync(Survey, new Resources(MemoryBytes: 1)));
        return 1_000_000 * long.Parse(refusal.Message.Split(" needs ")[1].Split(' ')[0], CultureInfo.InvariantCulture);
    }

    private static async Task<MapResult> SolveAsync(ITimeStreams streams, Resources resources)
    {
        var system = ActorSystems.Create(NullLoggerFactory.Instance, WorkspacePool.DispatcherSettings(resources));
        await using var runner = new ActorRunner(
            system, new(streams, Run.Nside, Run.Ranges), resources, new NoProgress(), default);
        return await MapSolve.RunAsync(runner, new SolveOptions());
    }

    private sealed class NoProgress : ISolveProgress
    {
        public void ReportStep(SolveStep step, int chunksDone, int chunkCount)
        {
        }
    }

    private sealed class Failing(Func<int, Exception?> faultAtRead) : ITimeStreams
    {
        private int _reads;

        public int Reads => _reads;

        public Instrument Instrument => Survey.Instrument;

        public long SampleCount => Survey.SampleCount;

        public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
            Survey.ReadAngles(angle, firstSample, degrees);

        public void ReadVolts(int channel, long firstSample, Span<double> destination)
        {
            if (faultAtRead(Interlocked.Increment(ref _reads)) is { } fault)
            {
                throw fault;
            }

            Survey.ReadVolts(channel, firstSample, destination);
        }
    }
}
