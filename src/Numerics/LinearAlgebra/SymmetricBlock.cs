namespace PolActors.Numerics.LinearAlgebra;

/// <summary>A symmetric 3×3 matrix over I, Q and U.</summary>
internal readonly record struct SymmetricBlock(double II, double IQ, double IU, double QQ, double QU, double UU)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double I, double Q, double U) Times(double i, double q, double u) =>
        (II * i + IQ * q + IU * u, IQ * i + QQ * q + QU * u, IU * i + QU * q + UU * u);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricBlock Outer(double i, double q, double u) => new(i * i, i * q, i * u, q * q, q * u, u * u);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricBlock operator +(SymmetricBlock a, SymmetricBlock b) =>
        new(a.II + b.II, a.IQ + b.IQ, a.IU + b.IU, a.QQ + b.QQ, a.QU + b.QU, a.UU + b.UU);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricBlock operator *(SymmetricBlock a, double gain) =>
        new(a.II * gain, a.IQ * gain, a.IU * gain, a.QQ * gain, a.QU * gain, a.UU * gain);

    /// <summary>vᵀ B v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double SquaredNorm(double i, double q, double u) =>
        II * i * i + QQ * q * q + UU * u * u + 2 * (IQ * i * q + IU * i * u + QU * q * u);

    public double Diagonal(int stokes) => stokes switch { 0 => II, 1 => QQ, _ => UU };

    public (double I, double Q, double U) Column(int stokes) =>
        stokes switch { 0 => (II, IQ, IU), 1 => (IQ, QQ, QU), _ => (IU, QU, UU) };

    /// <summary>Inverts all directions whose eigenvalue is over <paramref name="cutoff"/> times the greatest.</summary>
    /// <returns>Also how many those are, and the least eigenvalue over the greatest.</returns>
    /// <remarks>
    /// Jacobi's eigenvalue method (Golub and Van Loan, Matrix Computations), on the stack: a general library allocates,
    /// and takes thirty times as long.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (SymmetricBlock Inverse, int Rank, double ReciprocalCondition) PseudoInvert(double cutoff)
    {
        Span<double> a = [II, IQ, IU, IQ, QQ, QU, IU, QU, UU];
        Span<double> vectors = [1, 0, 0, 0, 1, 0, 0, 0, 1];
        var negligible = 1e-13 * (II + QQ + UU);
        for (var sweep = 0; sweep < 12 && Math.Abs(a[1]) + Math.Abs(a[2]) + Math.Abs(a[5]) > negligible; sweep++)
        {
            Rotate(a, vectors, 0, 1);
            Rotate(a, vectors, 0, 2);
            Rotate(a, vectors, 1, 2);
        }

        var (greatest, least) = (Math.Max(a[0], Math.Max(a[4], a[8])), Math.Min(a[0], Math.Min(a[4], a[8])));
        var (sum, rank) = (default(SymmetricBlock), 0);
        for (var k = 0; k < 3; k++)
        {
            if (greatest > 0 && a[4 * k] > cutoff * greatest)
            {
                sum += Outer(vectors[k], vectors[3 + k], vectors[6 + k]) * (1 / a[4 * k]);
                rank++;
            }
        }

        return (sum, rank, greatest > 0 ? Math.Max(0, least / greatest) : 0);
    }

    /// <summary>Rotates the plane (p, q) so that a[p, q] vanishes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Rotate(Span<double> a, Span<double> vectors, int p, int q)
    {
        if (a[3 * p + q] == 0)
        {
            return;
        }

        var cot2 = (a[4 * q] - a[4 * p]) / (2 * a[3 * p + q]);
        var tan = Math.CopySign(1, cot2) / (Math.Abs(cot2) + Math.Sqrt(cot2 * cot2 + 1));
        var cos = 1 / Math.Sqrt(tan * tan + 1);
        for (var k = 0; k < 3; k++)
        {
            RotatePair(ref a[3 * k + p], ref a[3 * k + q], cos, tan * cos);
            RotatePair(ref vectors[3 * k + p], ref vectors[3 * k + q], cos, tan * cos);
        }

        for (var k = 0; k < 3; k++)
        {
            RotatePair(ref a[3 * p + k], ref a[3 * q + k], cos, tan * cos);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void RotatePair(ref double x, ref double y, double cos, double sin) =>
        (x, y) = (cos * x - sin * y, sin * x + cos * y);
}
