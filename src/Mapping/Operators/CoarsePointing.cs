using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Solving;

namespace PolActors.Mapping.Operators;

/// <summary>A and Aᵀ between the cells of a coarse map and one channel's stream, averaged in blocks.</summary>
internal sealed class CoarsePointing
{
    private readonly (int Block, Vector4 Response)[] _rows;
    private readonly int[] _cellStarts;

    /// <param name="crossings">From <see cref="Cross"/>.</param>
    /// <param name="gaps">Counted in blocks.</param>
    public CoarsePointing(Crossing[] crossings, int cellCount, StokesResponse response, Gaps gaps, int blockSamples)
    {
        var rows = new List<(int, Vector4)>(crossings.Length);
        (_cellStarts, Moments) = (new int[cellCount + 1], new SymmetricBlock[cellCount]);
        var isGood = new float[gaps.SampleCount];
        Array.Fill(isGood, 1);
        gaps.Clear(isGood);
        foreach (var crossing in crossings)
        {
            if (isGood[crossing.Block] != 0)
            {
                var moments = crossing.Moments.SeenBy(response) * (1.0 / blockSamples);
                Moments[crossing.Cell] += moments;
                rows.Add((crossing.Block, crossing.SumSeenBy(response) / blockSamples));
                _cellStarts[crossing.Cell + 1]++;
            }
        }

        for (var cell = 0; cell < cellCount; cell++)
        {
            _cellStarts[cell + 1] += _cellStarts[cell];
        }

        _rows = [.. rows];
    }

    /// <summary>For each cell, AᵀA of the samples themselves, over the samples in a block.</summary>
    public SymmetricBlock[] Moments { get; }

    /// <summary>Where a feed was in each whole block, in order of cell.</summary>
    /// <param name="cellOfPixel">For each of the chunk's pixels; negative for none.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Crossing[] Cross(FeedPointing pointing, int[] cellOfPixel, int blockSamples)
    {
        var crossings = new List<Crossing>();
        var visits = pointing.Visits;
        var usable = pointing.SampleCount - pointing.SampleCount % blockSamples;
        for (int v = 0, start = 0, end = 0; v < visits.Length; v++)
        {
            var cell = cellOfPixel[visits[v].Pixel];
            end += visits[v].Length;
            var isLeaving = v + 1 == visits.Length || cellOfPixel[visits[v + 1].Pixel] != cell;
            while (isLeaving && start < Math.Min(end, usable))
            {
                var block = start / blockSamples;
                var stop = Math.Min(end, (block + 1) * blockSamples);
                if (cell >= 0)
                {
                    crossings.Add(new(cell, block, AngleMoments(pointing, new Stretch(start, stop))));
                }

                start = stop;
            }
        }

        Crossing[] sorted = [.. crossings];
        Array.Sort(Array.ConvertAll(sorted, crossing => (long)crossing.Cell << 32 | (uint)crossing.Block), sorted);
        return sorted;
    }

    /// <summary>stream += gain · A times the map that is 1 in one Stokes parameter of one cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddColumn(int cell, int stokes, float gain, Span<float> stream)
    {
        foreach (var (block, response) in _rows.AsSpan(_cellStarts[cell].._cellStarts[cell + 1]))
        {
            stream[block] += gain * response[stokes];
        }
    }

    /// <summary>map += Aᵀ stream, in the cells from <paramref name="firstCell"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(ReadOnlySpan<float> stream, int firstCell, Span<Vector4> map)
    {
        for (var cell = firstCell; cell < map.Length; cell++)
        {
            var sum = Vector4.Zero;
            foreach (ref readonly var row in _rows.AsSpan(_cellStarts[cell].._cellStarts[cell + 1]))
            {
                sum += row.Response * stream[row.Block];
            }

            map[cell] += sum;
        }
    }

    private static SymmetricBlock AngleMoments(FeedPointing pointing, Stretch samples)
    {
        ReadOnlySpan<float> cos = samples.Of(pointing.Cos2Psi), sin = samples.Of(pointing.Sin2Psi);
        return new SymmetricBlock(
            samples.Length,
            TensorPrimitives.Sum(cos),
            TensorPrimitives.Sum(sin),
            TensorPrimitives.SumOfSquares(cos),
            TensorPrimitives.Dot(cos, sin),
            TensorPrimitives.SumOfSquares(sin));
    }

    /// <summary>The samples of one block that fell in one cell.</summary>
    /// <param name="Moments">Σ v vᵀ, for v = (1, cos 2ψ, sin 2ψ).</param>
    public readonly record struct Crossing(int Cell, int Block, SymmetricBlock Moments)
    {
        public Vector4 SumSeenBy(StokesResponse response) => new(
            (float)(response.Intensity * Moments.II),
            (float)(response.Cos * Moments.IQ - response.Sin * Moments.IU),
            (float)(response.Cos * Moments.IU + response.Sin * Moments.IQ),
            0);
    }
}
