using System.Numerics;
using PolActors.Mapping.Sky;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Operators;

/// <summary>Where a pixel lies in a <see cref="CoarseGrid"/>.</summary>
/// <param name="Cell">Negative for a pixel in no cell.</param>
/// <param name="Weights">The fraction of each of the cell's corners in the pixel's value.</param>
internal readonly record struct Stencil(int Cell, Vector4 Weights);

/// <summary>
/// A square grid over the observed part of each HEALPix face. A coarse map has a value at each node and is bilinear
/// between them: steps would cost far more χ² than the slow modes that they stood for.
/// </summary>
internal sealed class CoarseGrid
{
    public const int Corners = 4;

    /// <summary>Bounds the cost of the coarse matrix, which is about one iteration for every fifty nodes.</summary>
    private const int MaxNodes = 160;

    private const int AxisBits = 14;

    private readonly int _nside;
    private readonly int[] _cornerNodes;

    /// <param name="cells">Rising keys, made of a cell's face and its two coordinates.</param>
    public CoarseGrid(int nside, float cellsPerPixel, long[] cells)
    {
        long[] nodes = [.. cells.SelectMany(CornersOf).Distinct().Order()];
        (_nside, CellsPerPixel, Cells, NodeCount) = (nside, cellsPerPixel, cells, nodes.Length);
        _cornerNodes = [.. cells.SelectMany(CornersOf).Select(corner => Array.BinarySearch(nodes, corner))];
    }

    public float CellsPerPixel { get; }

    public long[] Cells { get; }

    public int CellCount => Cells.Length;

    public int NodeCount { get; }

    /// <summary>About the finest grid over these pixels that has few enough nodes.</summary>
    public static CoarseGrid Over(int nside, int[] nestedPixels)
    {
        for (var cellsPerPixel = Math.Min(1, MathF.Sqrt((float)MaxNodes / nestedPixels.Length)); ;)
        {
            var cells = nestedPixels.Select(pixel => Locate(nside, cellsPerPixel, pixel).Key).Distinct().Order();
            var grid = new CoarseGrid(nside, cellsPerPixel, [.. cells]);
            if (grid.NodeCount <= MaxNodes)
            {
                return grid;
            }

            cellsPerPixel *= 0.98f * MathF.Sqrt((float)MaxNodes / grid.NodeCount);
        }
    }

    public ReadOnlySpan<int> NodesOf(int cell) => _cornerNodes.AsSpan(Corners * cell, Corners);

    public Stencil StencilOf(int nestedPixel)
    {
        if (nestedPixel < 0)
        {
            return new Stencil(-1, default);
        }

        var (key, x, y) = Locate(_nside, CellsPerPixel, nestedPixel);
        return new(Array.BinarySearch(Cells, key), new Vector4((1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y));
    }

    private static long[] CornersOf(long cell) => [cell, cell + 1, cell + (1 << AxisBits), cell + (1 << AxisBits) + 1];

    private static (long Key, float X, float Y) Locate(int nside, float cellsPerPixel, int nestedPixel)
    {
        var pixel = FacePixel.FromNested(nside, nestedPixel);
        var (x, y) = (pixel.X * cellsPerPixel, pixel.Y * cellsPerPixel);
        return (((long)pixel.Face << AxisBits | (long)x) << AxisBits | (long)y, x - (int)x, y - (int)y);
    }
}

/// <summary>Zᵀ B Z for a B that is a 3×3 block at each point, summed cell by cell.</summary>
internal sealed class CornerMoments(CoarseGrid grid)
{
    private const int Pairs = CoarseGrid.Corners * (CoarseGrid.Corners + 1) / 2;

    private readonly SymmetricBlock[] _sums = new SymmetricBlock[Pairs * grid.CellCount];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in Stencil at, in SymmetricBlock block)
    {
        var sums = _sums.AsSpan(Pairs * at.Cell, Pairs);
        ReadOnlySpan<double> weights = [at.Weights.X, at.Weights.Y, at.Weights.Z, at.Weights.W];
        for (int a = 0, pair = 0; a < weights.Length; a++)
        {
            for (var b = a; b < weights.Length; b++, pair++)
            {
                sums[pair] += block * (weights[a] * weights[b]);
            }
        }
    }

    /// <summary>Adds to the upper triangle of a square matrix with three rows for each node.</summary>
    /// <param name="indexOf">Where a node of the grid lies in the matrix; it must keep their order.</param>
    public void AddTo(Span<double> matrix, int nodeCount, Func<int, int> indexOf)
    {
        for (var cell = 0; cell < grid.CellCount; cell++)
        {
            var nodes = grid.NodesOf(cell);
            for (int a = 0, pair = Pairs * cell; a < nodes.Length; a++)
            {
                for (var b = a; b < nodes.Length; b++, pair++)
                {
                    for (var stokes = 0; stokes < 3 && _sums[pair] != default; stokes++)
                    {
                        var row = matrix[(((3 * indexOf(nodes[a]) + stokes) * nodeCount + indexOf(nodes[b])) * 3)..];
                        var (i, q, u) = _sums[pair].Column(stokes);
                        (row[0], row[1], row[2]) = (row[0] + i, row[1] + q, row[2] + u);
                    }
                }
            }
        }
    }
}
