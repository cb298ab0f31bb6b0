using Google.Protobuf;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;

namespace PolActors.Actors.Tests.Cluster.Messages;

/// <summary>Has each step done by two nodes that get nothing but bytes and samples. Their chunks keep moving.</summary>
internal sealed class SerializingRunner(ChunkedRun run) : IStepRunner
{
    private const int StepsBetweenMoves = 5;

    private readonly Node[] _nodes = [new(run), new(run)];
    private readonly int[][] _chunkPixels = new int[run.Ranges.Count][];
    private readonly StepTotal _total = new();
    private int _steps;

    public ChunkedRun Run => run;

    public ValueTask<StepTotal> PerformAsync(SolveStep step)
    {
        var turn = _steps++ / StepsBetweenMoves;
        _total.Begin(step);
        foreach (var (side, node) in _nodes.Index())
        {
            int[] chunks = [.. Enumerable.Range(0, run.Ranges.Count).Where(chunk => (chunk + turn) % 2 == side)];
            _total.Add(node.Perform(step, chunks, _chunkPixels));
        }

        foreach (var report in step is CoverageStep ? _total.Reports : [])
        {
            _chunkPixels[report.Chunk] = report.Pixels!;
        }

        return ValueTask.FromResult(_total);
    }

    private sealed class Node
    {
        private readonly OrderWriter _writer;
        private readonly OrderReader _reader;
        private readonly Workspace _workspace;
        private readonly Chunk[] _chunks;

        public Node(ChunkedRun run)
        {
            var job = Job.Parser.ParseFrom(JobCodec.Encode(run, "run", 0).ToByteArray());
            var own = JobCodec.Decode(job, run.Streams);
            (_writer, _reader, _workspace) = (new(run.Nside), new(own), new(own));
            _chunks = [.. own.Ranges.Select((_, index) => new Chunk(own, index, new(long.MaxValue)))];
        }

        public StepTotal Perform(SolveStep step, int[] chunks, int[][] chunkPixels)
        {
            var order = Order.Parser.ParseFrom(_writer.Write(step, chunks, chunks, chunkPixels).ToByteArray());
            var (received, total) = (_reader.Read(order), new StepTotal());
            total.Begin(received);
            foreach (var chunk in order.Chunks)
            {
                total.Add(_chunks[chunk].Perform(received, _workspace));
            }

            return _writer.Read(Answer.Parser.ParseFrom(_reader.Write(total).ToByteArray()));
        }
    }
}
