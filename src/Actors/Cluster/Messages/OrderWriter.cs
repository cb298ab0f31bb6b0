using Google.Protobuf;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>
/// Encodes steps for one node, and decodes its answers. It remembers what that node has, so an iteration
/// moves nothing but the pixels that the node's chunks touch.
/// </summary>
internal sealed class OrderWriter(int nside)
{
    private readonly Dictionary<int, ChunkNoise> _noiseOnNode = [];
    private readonly StepTotal _total = new();
    private (PixelSet? Whole, int[] Owned) _pixelsKey = (null, []);
    private PixelSet _pixels = PixelSet.Empty;
    private int[] _indices = [];

    /// <param name="chunkPixels">What the coverage step found for each chunk.</param>
    public Order Write(SolveStep step, int[] chunks, int[] owned, IReadOnlyList<int[]> chunkPixels)
    {
        var order =
            new Order { Pass = step.Pass, Iteration = step.Iteration, Chunks = { chunks }, OwnedChunks = { owned } };
        if (step.Pixels.Count > 0 && (_pixelsKey.Whole != step.Pixels || !_pixelsKey.Owned.SequenceEqual(owned)))
        {
            _pixels = PixelSet.Union(nside, owned.Select(chunk => chunkPixels[chunk]));
            (_indices, _pixelsKey) = (step.Pixels.IndicesOf(_pixels.Nested), (step.Pixels, owned));
            order.Pixels = Packed.From<int>(_pixels.Nested);
        }

        switch (step)
        {
            case ResidualStep residual:
                AddNoise(order, residual.Noise);
                order.Residual = Write(residual, chunks);
                break;
            case ProductStep product:
                AddNoise(order, product.Noise);
                order.Product = PartOf(product.Direction);
                break;
            case CentroidStep centroids:
                AddNoise(order, centroids.Noise);
                order.Centroids = true;
                break;
            case CoarseStep coarse:
                AddNoise(order, coarse.Noise);
                order.Coarse = new Grid { CellsPerPixel = coarse.Grid.CellsPerPixel, Cells = { coarse.Grid.Cells } };
                break;
            case SplitProductStep split:
                AddNoise(order, split.Noise);
                order.SplitProduct = Write(split);
                break;
            case GlitchVoteStep vote:
                order.GlitchVote = Packed.From<SkyCandidate>(vote.Candidates);
                break;
            case BearingStep:
                order.Bearing = true;
                break;
            case CoverageStep:
                order.Coverage = true;
                break;
            default:
                throw new NotSupportedException($"{step.GetType().Name} has no form on the wire.");
        }

        _total.Begin(step.Layers, step.Pixels.Count > 0 ? _pixels.Count : step.EntryCount);
        _total.Indices = step.Pixels.Count > 0 ? _indices : null;
        return order;
    }

    /// <summary>The answer to the last order.</summary>
    public StepTotal Read(Answer answer)
    {
        TotalCodec.Decode(answer, _total);
        foreach (var report in _total.Reports.Where(report => report.Noise is not null))
        {
            _noiseOnNode[report.Chunk] = report.Noise!;
        }

        return _total;
    }

    private static SplitRule RuleOf(Split split) => new()
    {
        Kind = (int)split.Kind,
        BoundarySample = split.BoundarySample,
        BearingDeg = split.BearingDeg,
        Channels = { split.Channels },
    };

    private SplitProduct Write(SplitProductStep step) => new()
    {
        Split = RuleOf(step.Split),
        First = PartOf(step.First),
        Second = PartOf(step.Second),
        TakesDerivative = step.TakesDerivative,
    };

    private Residual Write(ResidualStep step, int[] chunks)
    {
        var residual = new Residual
        {
            Map = PartOf(step.Map),
            Solved = Packed.From<bool>(Array.ConvertAll(_indices, index => step.Solved[index])),
            HasNoise = step.Noise is not null,
            UsesFixedNoise = step.Weighting == NoiseWeighting.Fixed,
            Split = step.Half is null ? null : RuleOf(step.Half.Split),
            Side = step.Half?.Side ?? 0,
            Gains = { step.Gains ?? [] },
            ReportsGainSums = step.ReportsGainSums,
            IgnoresCorrelations = step.Weighting == NoiseWeighting.Uncorrelated,
            UsesWhiteNoise = step.Weighting == NoiseWeighting.White,
            ReusesGlitches = step.ReusesGlitches,
            KeptChunks = step.KeptChunks,
            CapsWeightLimit = step.CapsWeightLimit,
            FlipsSigns = step.FlipsSigns,
        };
        if (step.TestSky is { } sky)
        {
            residual.TestSky = Packed.From<PlaneWave>(sky.Waves);
        }

        if (step.Realization is var (seed, noise))
        {
            residual.RealizationSeed = seed;
            residual.RealizationNoise.Add(
                chunks.ToDictionary(chunk => chunk, chunk => NoiseCodec.Encode(noise[chunk])));
        }

        return residual;
    }

    private void AddNoise(Order order, IReadOnlyList<ChunkNoise>? noise)
    {
        foreach (var chunk in order.Chunks)
        {
            if (noise is not null && !ReferenceEquals(noise[chunk], _noiseOnNode.GetValueOrDefault(chunk)))
            {
                order.Noise[chunk] = NoiseCodec.Encode(_noiseOnNode[chunk] = noise[chunk]);
            }
        }
    }

    /// <summary>A chunk rounds its part of a map to floats, so nothing is lost.</summary>
    private ByteString PartOf(double[] map)
    {
        var whole = _pixelsKey.Whole!;
        var part = new float[3 * _indices.Length * whole.TermsOf(map)];
        for (var k = 0; k < part.Length; k++)
        {
            var (term, pixel) = Math.DivRem(k / 3, _indices.Length);
            part[k] = (float)map[3 * (term * whole.Count + _indices[pixel]) + k % 3];
        }

        return Packed.From<float>(part);
    }
}
