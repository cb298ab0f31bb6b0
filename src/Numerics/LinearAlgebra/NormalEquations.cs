using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace PolActors.Numerics.LinearAlgebra;

/// <summary>AᵀA x = Aᵀb for a few long columns, scaled so that their units do not matter.</summary>
internal sealed class NormalEquations
{
    // Keeps the matrix regular when two columns are alike, or one is zero. It is 450 roundings of the diagonal.
    private const double Ridge = 1e-13;

    private readonly IReadOnlyList<double[]> _columns;
    private readonly Vector<double> _norms;
    private readonly Matrix<double> _correlations;

    public NormalEquations(IReadOnlyList<double[]> columns)
    {
        _columns = columns;
        _norms = Vector<double>.Build.Dense(columns.Count, k => Math.Max(TensorPrimitives.Norm(columns[k]), 1e-100));
        _correlations = Matrix<double>.Build.DenseIdentity(columns.Count);
        for (var i = 0; i < columns.Count; i++)
        {
            for (var j = 0; j < i; j++)
            {
                _correlations[i, j] = _correlations[j, i] =
                    TensorPrimitives.Dot(columns[i], columns[j]) / (_norms[i] * _norms[j]);
            }
        }
    }

    /// <param name="damping">Marquardt's λ: the diagonal is multiplied by 1 + λ.</param>
    public double[] Solve(double[] target, double damping = 0)
    {
        var projected = _norms.MapIndexed((k, norm) => TensorPrimitives.Dot(_columns[k], target) / norm);
        return Damped(damping).LU().Solve(projected).PointwiseDivide(_norms).ToArray();
    }

    /// <summary>(AᵀA)⁻¹.</summary>
    public Matrix<double> Inverse() => Damped(0).Inverse().PointwiseDivide(_norms.OuterProduct(_norms));

    /// <summary>b − A x.</summary>
    public double[] Residuals(double[] target, double[] solution)
    {
        double[] left = [.. target];
        for (var k = 0; k < solution.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(_columns[k], -solution[k], left, left);
        }

        return left;
    }

    private Matrix<double> Damped(double damping) =>
        _correlations + Matrix<double>.Build.DenseDiagonal(_norms.Count, damping + Ridge);
}
