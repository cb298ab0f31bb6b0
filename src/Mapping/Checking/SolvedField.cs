using MathNet.Numerics.LinearAlgebra;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;

namespace PolActors.Mapping.Checking;

/// <summary>The positions and weights of a solved map's pixels, for fits across the field.</summary>
internal sealed class SolvedField
{
    private readonly PixelSet _pixels;
    private readonly PixelMatrices _matrices;

    public SolvedField(PixelSet pixels, PixelMatrices matrices)
    {
        (_pixels, _matrices, PixelWidthRad) = (pixels, matrices, Healpix.PixelWidthRad(pixels.Nside));
        Centres = Array.ConvertAll(pixels.Nested, pixel => TangentPlane.OfPixel(pixels.Nside, pixel).Centre);
        Middle = TangentPlane.At(Centres.Aggregate((a, b) => a + b).ToPosition());
        Solved = [.. Enumerable.Range(0, pixels.Count).Where(pixel => matrices.Solved[pixel])];
    }

    public double PixelWidthRad { get; }

    public Direction[] Centres { get; }

    public TangentPlane Middle { get; }

    public int[] Solved { get; }

    /// <summary>In pixels: the side of a square of the solved area.</summary>
    public double WidthPixels => Math.Sqrt(Solved.Length);

    public int StokesCount => _matrices.Stokes.Count();

    /// <summary>The mean square second difference of neighbouring pixels, over its white-noise value.</summary>
    public double Roughness(double[] map, int stokes)
    {
        var (nside, sum, count) = (_pixels.Nside, 0.0, 0);
        foreach (var pixel in Solved)
        {
            // The pixels take the face's two axes in turn.
            var (at, x) = (FacePixel.FromNested(nside, _pixels.Nested[pixel]), pixel % 2);
            int Beside(int step) =>
                Array.BinarySearch(_pixels.Nested, at.Moved(nside, x * step, (1 - x) * step).ToNested(nside));
            var (a, b) = (Beside(-1), Beside(1));
            if (a >= 0 && b >= 0 && _matrices.Solved[a] && _matrices.Solved[b])
            {
                double Variance(int index) => 1 / _matrices.WeightOf(index, stokes);
                var secondDifference = 2 * map[3 * pixel + stokes] - map[3 * a + stokes] - map[3 * b + stokes];
                sum += secondDifference * secondDifference / (4 * Variance(pixel) + Variance(a) + Variance(b));
                count++;
            }
        }

        return sum / Math.Max(1, count);
    }

    /// <summary>
    /// The six terms of a quadratic across the field, after so many empty columns. They are the least measured modes of
    /// a map, and vary too much from run to run to judge it by.
    /// </summary>
    public Matrix<double> Quadratic(int emptyColumns = 0)
    {
        var columns = Matrix<double>.Build.Dense(Centres.Length, emptyColumns + 6);
        var scale = 1 / (WidthPixels * PixelWidthRad);
        foreach (var (pixel, centre) in Centres.Index())
        {
            var (x, y) = (scale * centre.Dot(Middle.East), scale * centre.Dot(Middle.North));
            columns.SetRow(pixel, [.. new double[emptyColumns], 1, x, y, x * x, x * y, y * y]);
        }

        return columns;
    }

    /// <summary>I, Q or U of a map.</summary>
    public Vector<double> Component(double[] map, int stokes) =>
        Vector<double>.Build.Dense(Centres.Length, pixel => map[3 * pixel + stokes]);

    /// <summary>The least-squares operator (Xᵀ W X)⁺ Xᵀ W for these columns X and pixel weights W.</summary>
    /// <param name="count">How many of the first columns' coefficients are wanted.</param>
    public Matrix<double> FitOf(Matrix<double> columns, int count, int stokes)
    {
        var weighted = Matrix<double>.Build.Dense(
            columns.ColumnCount, columns.RowCount, (k, pixel) => columns[pixel, k] * _matrices.WeightOf(pixel, stokes));
        return (weighted * columns).PseudoInverse().SubMatrix(0, count, 0, columns.ColumnCount) * weighted;
    }
}
