using System.Numerics.Tensors;
using Google.Protobuf;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>A node's end of an <see cref="OrderWriter"/>. Its steps are over the node's own pixels.</summary>
internal sealed class OrderReader(ChunkedRun run)
{
    private readonly ChunkNoise[] _noise = new ChunkNoise[run.Ranges.Count];
    private PixelSet _pixels = PixelSet.Empty;
    private double[] _map = [];
    private (SplitRule Rule, Split Split)? _split;

    /// <returns>Valid until the next order.</returns>
    public SolveStep Read(Order order)
    {
        if (order.HasPixels)
        {
            _pixels = new PixelSet(run.Nside, [.. order.Pixels.As<int>()]);
        }

        Store(order.Noise, _noise);
        return order.StepCase switch
        {
            Order.StepOneofCase.Residual => Read(order.Residual),
            Order.StepOneofCase.Product => new ProductStep(_pixels, MapOf(order.Product), _noise),
            Order.StepOneofCase.Centroids => new CentroidStep(_pixels, _noise),
            Order.StepOneofCase.Coarse =>
                new CoarseStep(new CoarseGrid(run.Nside, order.Coarse.CellsPerPixel, [.. order.Coarse.Cells]), _noise),
            Order.StepOneofCase.SplitProduct => Read(order.SplitProduct),
            Order.StepOneofCase.GlitchVote => new GlitchVoteStep([.. order.GlitchVote.As<SkyCandidate>()]),
            Order.StepOneofCase.Bearing => new BearingStep(),
            Order.StepOneofCase.Coverage => new CoverageStep(),
            _ => throw new NotSupportedException($"The order's step, {order.StepCase}, is unknown."),
        };
    }

    public Answer Write(StepTotal total)
    {
        foreach (var report in total.Reports)
        {
            _noise[report.Chunk] = report.Noise ?? _noise[report.Chunk];
        }

        return TotalCodec.Encode(total);
    }

    private static ChunkNoise[] Store(IDictionary<int, NoiseEstimate> sent, ChunkNoise[] byChunk)
    {
        foreach (var (chunk, noise) in sent)
        {
            byChunk[chunk] = NoiseCodec.Decode(noise);
        }

        return byChunk;
    }

    private ResidualStep Read(Residual step) =>
        new(_pixels, MapOf(step.Map), [.. step.Solved.As<bool>()], step.HasNoise ? _noise : null)
        {
            Weighting = step.UsesFixedNoise ? NoiseWeighting.Fixed
                : step.UsesWhiteNoise ? NoiseWeighting.White
                : step.IgnoresCorrelations ? NoiseWeighting.Uncorrelated
                : NoiseWeighting.Estimated,
            Gains = step.Gains.Count > 0 ? [.. step.Gains] : null,
            ReportsGainSums = step.ReportsGainSums,
            ReusesGlitches = step.ReusesGlitches,
            KeptChunks = step.KeptChunks,
            CapsWeightLimit = step.CapsWeightLimit,
            FlipsSigns = step.FlipsSigns,
            TestSky = step.HasTestSky ? new TestSky([.. step.TestSky.As<PlaneWave>()]) : null,
            Half = step.Split is null ? null : new SplitHalf(SplitOf(step.Split), step.Side),
            Realization = step.HasRealizationSeed
                ? new Realization(step.RealizationSeed, Store(step.RealizationNoise, new ChunkNoise[_noise.Length]))
                : null,
        };

    private SplitProductStep Read(SplitProduct step) =>
        new(_pixels, SplitOf(step.Split), [.. MapOf(step.First)], MapOf(step.Second), _noise)
        {
            TakesDerivative = step.TakesDerivative,
        };

    /// <summary>The same object for the same rule, so that chunks keep their masks.</summary>
    private Split SplitOf(SplitRule rule)
    {
        if (!rule.Equals(_split?.Rule))
        {
            _split = (rule, new Split((SplitKind)rule.Kind)
            {
                BoundarySample = rule.BoundarySample,
                BearingDeg = rule.BearingDeg,
                Channels = [.. rule.Channels],
            });
        }

        return _split!.Value.Split;
    }

    private double[] MapOf(ByteString floats)
    {
        Array.Resize(ref _map, floats.Length / sizeof(float));
        TensorPrimitives.ConvertChecked<float, double>(floats.As<float>(), _map);
        return _map;
    }
}
