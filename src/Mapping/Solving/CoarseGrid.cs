using System.Numerics;
using PolActors.Mapping.Sky;

namespace PolActors.Mapping.Solving;

/// <summary>Where a pixel lies in a <see cref="CoarseGrid"/>.</summary>
/// <param name="Cell">Negative for a pixel in no cell.</param>
/// <param name="Weights">The share of each of the cell's corners in the pixel's value.</param>
internal readonly record struct Stencil(int Cell, Vector4 Weights);

/// <summary>
/// A square grid over the observed part of each HEALPix face. A coarse map has a value at each node and is bilinear
/// between them: steps would cost far more χ² than the slow modes that they stood for.
/// </summary>
internal sealed class CoarseGrid
{
    public const int Corners = 4;

    /// <summary>Making the coarse matrix costs an iteration for every fifty nodes or so.</summary>
    private const int MostNodes = 160;

    private const int AxisBits = 14;

    private readonly int _nside;
    private readonly float _cellsPerPixel;
    private readonly long[] _cells;
    private readonly int[] _cornerNodes;

    public CoarseGrid(int nside, int[] nestedPixels)
    {
        (_nside, _cellsPerPixel) = (nside, Math.Min(1, MathF.Sqrt((float)MostNodes / nestedPixels.Length)));
        long[] nodes;
        while ((nodes = NodesOf(_cells = CellsOf(nestedPixels))).Length > MostNodes)
        {
            _cellsPerPixel *= 0.98f * MathF.Sqrt((float)MostNodes / nodes.Length);
        }

        NodeCount = nodes.Length;
        _cornerNodes = [.. _cells.SelectMany(CornersOf).Select(corner => Array.BinarySearch(nodes, corner))];
    }

    public int CellCount => _cells.Length;

    public int NodeCount { get; }

    public ReadOnlySpan<int> NodesOf(int cell) => _cornerNodes.AsSpan(Corners * cell, Corners);

    public Stencil StencilOf(int nestedPixel)
    {
        if (nestedPixel < 0)
        {
            return new Stencil(-1, default);
        }

        var (key, x, y) = Locate(nestedPixel);
        return new(Array.BinarySearch(_cells, key), new Vector4((1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y));
    }

    private static long[] CornersOf(long cell) => [cell, cell + 1, cell + (1 << AxisBits), cell + (1 << AxisBits) + 1];

    private static long[] NodesOf(long[] cells) => [.. cells.SelectMany(CornersOf).Distinct().Order()];

    private long[] CellsOf(int[] nestedPixels)
    {
        var cells = new HashSet<long>();
        foreach (var pixel in nestedPixels)
        {
            cells.Add(Locate(pixel).Key);
        }

        return [.. cells.Order()];
    }

    private (long Key, float X, float Y) Locate(int nestedPixel)
    {
        var pixel = FacePixel.FromNested(_nside, nestedPixel);
        var (x, y) = (pixel.X * _cellsPerPixel, pixel.Y * _cellsPerPixel);
        return (((long)pixel.Face << AxisBits | (long)x) << AxisBits | (long)y, x - (int)x, y - (int)y);
    }
}
