using PolActors.Mapping.Operators;
using PolActors.Numerics;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Steps;

/// <summary>The answers of many chunks to one step, added up. It is used again for the next step.</summary>
internal sealed class StepTotal
{
    private readonly List<ChunkReport> _reports = [];
    private ExactSum[] _layers = [];

    public IReadOnlyList<ExactSum> Layers => _layers;

    /// <summary>In the order in which they came.</summary>
    public IReadOnlyList<ChunkReport> Reports => _reports;

    /// <summary>Whether it was read from a checkpoint, and not worked out now.</summary>
    public bool IsRestored { get; init; }

    /// <summary>For a total over some of a step's pixels, where each lies among them all.</summary>
    public int[]? Indices { get; set; }

    /// <summary>Layers from this one on, one after another, for as many as fill the destination.</summary>
    public double[] CopyTo(double[] maps, int firstLayer = 0)
    {
        for (var (layer, start) = (firstLayer, 0); start < maps.Length; start += _layers[layer++].High.Length)
        {
            _layers[layer].CopyTo(maps.AsSpan(start));
        }

        return maps;
    }

    /// <summary>The 3×3 matrices that this layer and the next hold.</summary>
    public SymmetricBlock[] BlocksAt(int layer)
    {
        var (ofI, rest) = (_layers[layer].ToArray(), _layers[layer + 1].ToArray());
        var blocks = new SymmetricBlock[ofI.Length / 3];
        for (var k = 0; k < ofI.Length; k += 3)
        {
            blocks[k / 3] = new SymmetricBlock(ofI[k], ofI[k + 1], ofI[k + 2], rest[k], rest[k + 1], rest[k + 2]);
        }

        return blocks;
    }

    public void Begin(SolveStep step) => Begin(step.Layers, step.EntryCount);

    public void Begin(int layerCount, int entryCount)
    {
        if (layerCount != _layers.Length || _layers is [var first, ..] && first.EntryCount != entryCount)
        {
            ExactSum[] kept = [.. _layers.Where(layer => layer.EntryCount == entryCount).Take(layerCount)];
            _layers = [.. kept, .. Enumerable.Range(0, layerCount - kept.Length).Select(_ => new ExactSum(entryCount))];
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
            _layers[layer].Add(part.Indices, part._layers[layer]);
        }
    }

    public void Add(ChunkAnswer answer)
    {
        _reports.Add(answer.Report);
        if (answer.Sums is { } sums)
        {
            var length = Projection.Stride * answer.Indices.Length;
            for (var layer = 0; layer < _layers.Length; layer++)
            {
                _layers[layer].Add(answer.Indices, sums.AsSpan(layer * length, length));
            }

            ChunkAnswer.Pool.Return(sums);
        }
    }
}
