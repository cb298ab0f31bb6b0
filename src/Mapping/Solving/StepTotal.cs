using PolActors.Mapping.Operators;

namespace PolActors.Mapping.Solving;

/// <summary>The answers of many chunks to one step, added up. It is used again for the next step.</summary>
internal sealed class StepTotal
{
    private readonly List<ChunkReport> _reports = [];
    private ExactSum[] _layers = [];

    public IReadOnlyList<ExactSum> Layers => _layers;

    /// <summary>In the order in which they came.</summary>
    public IReadOnlyList<ChunkReport> Reports => _reports;

    /// <summary>Whether it was read from a checkpoint, and not worked out now.</summary>
    public bool IsRecalled { get; init; }

    /// <summary>For a total over some of a step's pixels, where each lies among them all.</summary>
    public int[]? Places { get; set; }

    public void Begin(SolveStep step)
    {
        if (step.Layers != _layers.Length || _layers is [var first, ..] && first.PlaceCount != step.PlaceCount)
        {
            _layers = [.. Enumerable.Repeat(step.PlaceCount, step.Layers).Select(count => new ExactSum(count))];
        }

        Array.ForEach(_layers, layer => layer.Clear());
        _reports.Clear();
    }

    /// <summary>Adds the total of other chunks.</summary>
    public void Add(StepTotal part)
    {
        _reports.AddRange(part._reports);
        for (var layer = 0; layer < _layers.Length; layer++)
        {
            _layers[layer].Add(part.Places, part._layers[layer]);
        }
    }

    public void Add(ChunkAnswer answer)
    {
        _reports.Add(answer.Report);
        if (answer.Sums is { } sums)
        {
            var length = Projection.Stride * answer.Places.Length;
            for (var layer = 0; layer < _layers.Length; layer++)
            {
                _layers[layer].Add(answer.Places, sums.AsSpan(layer * length, length));
            }

            ChunkAnswer.Pool.Return(sums);
        }
    }
}
