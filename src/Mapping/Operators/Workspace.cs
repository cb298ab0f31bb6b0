using PolActors.Mapping.Pointing;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Simd;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Operators;

/// <summary>The buffers that one thread needs for any chunk of a job, so that the loop allocates nothing.</summary>
internal sealed class Workspace(ChunkedRun run)
{
    /// <summary>Reading and pointing go this many samples at a time, which stay in the cache.</summary>
    public const int BlockSamples = 4096;

    public const int ScratchCount = 1 + FactorModel.MaxFactors;

    private readonly AlignedFloats?[] _buffers = new AlignedFloats?[ScratchCount + 2 * run.ChannelCount];
    private float[] _map = [];
    private ChunkTables? _tables;

    public double[] Block { get; } = new double[BlockSamples];

    public int[] BlockPixels { get; } = new int[BlockSamples];

    public Boresight Boresight { get; } = new();

    public LinesOfSight Sight { get; } = new(BlockSamples);

    public Dictionary<int, int> IndexOfPixel { get; } = [];

    /// <summary>Lent to each chunk that the cache has no room for.</summary>
    public ChunkTables Tables => _tables ??= new ChunkTables(run, run.LongestChunk);

    /// <summary>The peak size of a workspace, with its own tables.</summary>
    public static long BytesFor(ChunkedRun run) => ChunkTables.Bytes(run, run.LongestChunk)
        + (long)sizeof(float) * RealFourier.LengthHolding(run.LongestChunk)
        * (run.ChannelCount + run.NoiseGroups.Max(group => group.Length) + ScratchCount);

    /// <summary>A buffer for each channel: as long as the transform, with slack for <see cref="Projection"/>.</summary>
    public Span<float> Stream(int channel, RealFourier fourier) => Buffer(ScratchCount + channel, fourier);

    /// <summary>One more for each channel of a noise group.</summary>
    public Span<float> Modes(int member, RealFourier fourier) => Stream(run.ChannelCount + member, fourier);

    /// <summary>A few more such buffers, made when first asked for.</summary>
    public Span<float> Scratch(int index, RealFourier fourier) => Buffer(index, fourier);

    /// <param name="entryCount">The chunk's pixels, three times over for a map with slopes.</param>
    public Span<float> Map(int entryCount)
    {
        if (_map.Length < Projection.Stride * entryCount)
        {
            _map = new float[2 * Projection.Stride * entryCount];
        }

        return _map.AsSpan(0, Projection.Stride * entryCount);
    }

    private Span<float> Buffer(int index, RealFourier fourier) =>
        (_buffers[index] ??= new AlignedFloats(RealFourier.LengthHolding(run.LongestChunk) + Lanes.Max))
        .Span[..(fourier.Length + Lanes.Max)];
}
