using System.Numerics.Tensors;

namespace PolActors.Numerics.LinearAlgebra;

/// <summary>Solves A x = b by A = L Lᵀ. MathNet's takes ten times as long, which rivals all the iterations.</summary>
internal sealed class PackedCholesky
{
    private readonly double[] _lower;

    private PackedCholesky(int size) => _lower = new double[size * (size + 1) / 2];

    /// <param name="matrix">Square, of which the upper triangle is read, row by row.</param>
    /// <param name="ridge">Added to the diagonal, <paramref name="ridgeScale"/> times.</param>
    /// <returns>Null if that is not positive.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PackedCholesky? Of(ReadOnlySpan<double> matrix, ReadOnlySpan<double> ridge, double ridgeScale)
    {
        var factor = new PackedCholesky(ridge.Length);
        for (var i = 0; i < ridge.Length; i++)
        {
            var row = factor.Row(i);
            for (var j = 0; j <= i; j++)
            {
                row[j] = matrix[j * ridge.Length + i];
            }

            factor.ForwardSubstitute(row[..i]);
            row[i] = Math.Sqrt(row[i] + ridgeScale * ridge[i] - TensorPrimitives.SumOfSquares<double>(row[..i]));
            if (!(row[i] > 0))
            {
                return null;
            }
        }

        return factor;
    }

    public void SolveInPlace(Span<double> values)
    {
        ForwardSubstitute(values);
        for (var i = values.Length - 1; i >= 0; i--)
        {
            values[i] /= Row(i)[i];
            TensorPrimitives.MultiplyAdd(Row(i)[..i], -values[i], values[..i], values[..i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ForwardSubstitute(Span<double> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            var row = Row(i);
            values[i] = (values[i] - TensorPrimitives.Dot<double>(row[..i], values[..i])) / row[i];
        }
    }

    private Span<double> Row(int i) => _lower.AsSpan(i * (i + 1) / 2, i + 1);
}
