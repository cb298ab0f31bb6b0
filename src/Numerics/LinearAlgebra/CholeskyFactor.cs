using System.Numerics;

namespace PolActors.Numerics.LinearAlgebra;

/// <summary>
/// The lower triangular H with P = H H† (Jones et al., section 3.3). Unlike a library's, it takes a singular P: a
/// stream that is wholly made of those before it gets a column of zeros.
/// </summary>
internal static class CholeskyFactor
{
    /// <summary>Four times a float's precision, in which spectra are kept: a smaller pivot is rounding.</summary>
    private const double MinPivotFraction = 5e-7;

    public static Complex[,] Of(Complex[,] matrix)
    {
        var size = matrix.GetLength(0);
        var factor = new Complex[size, size];
        for (var j = 0; j < size; j++)
        {
            if (Remainder(matrix, factor, j, j).Real is var pivot && pivot > MinPivotFraction * matrix[j, j].Real)
            {
                factor[j, j] = Math.Sqrt(pivot);
                for (var i = j + 1; i < size; i++)
                {
                    factor[i, j] = Remainder(matrix, factor, i, j) / factor[j, j].Real;
                }
            }
        }

        return factor;
    }

    private static Complex Remainder(Complex[,] matrix, Complex[,] factor, int i, int j)
    {
        var rest = matrix[i, j];
        for (var k = 0; k < j; k++)
        {
            rest -= factor[i, k] * Complex.Conjugate(factor[j, k]);
        }

        return rest;
    }
}
