using System.Numerics;

namespace PolActors.Numerics.LinearAlgebra;

/// <summary>
/// The lower triangular H with P = H H†. Unlike a library's, it takes a singular P: a stream that is wholly made of
/// those before it gets a column of zeros.
/// </summary>
internal static class CholeskyFactor
{
    /// <summary>Spectra are kept as floats, so a smaller share of a stream's power is only their rounding.</summary>
    private const double MinShare = 5e-7;

    public static Complex[,] Of(Complex[,] matrix)
    {
        var size = matrix.GetLength(0);
        var factor = new Complex[size, size];
        for (var j = 0; j < size; j++)
        {
            if (Rest(matrix, factor, j, j).Real is var pivot && pivot > MinShare * matrix[j, j].Real)
            {
                factor[j, j] = Math.Sqrt(pivot);
                for (var i = j + 1; i < size; i++)
                {
                    factor[i, j] = Rest(matrix, factor, i, j) / factor[j, j].Real;
                }
            }
        }

        return factor;
    }

    private static Complex Rest(Complex[,] matrix, Complex[,] factor, int i, int j)
    {
        var rest = matrix[i, j];
        for (var k = 0; k < j; k++)
        {
            rest -= factor[i, k] * Complex.Conjugate(factor[j, k]);
        }

        return rest;
    }
}
