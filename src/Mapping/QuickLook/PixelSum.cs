using System.Runtime.CompilerServices;
using PolActors.Mapping.Solving;

namespace PolActors.Mapping.QuickLook;

/// <summary>One pixel's AᵀA and Aᵀd, for rows (1, γ cos 2ψ, γ sin 2ψ).</summary>
internal readonly record struct PixelSum(SymmetricBlock Moments, double I, double Q, double U)
{
    /// <summary>Below this, the angles are too alike to tell Q from U.</summary>
    private const double LeastCondition = 1e-2;

    public double Hits => Moments.II;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PixelSum Of(double kelvin, double cos, double sin) =>
        new(new SymmetricBlock(1, cos, sin, cos * cos, cos * sin, sin * sin), kelvin, kelvin * cos, kelvin * sin);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PixelSum operator +(PixelSum a, PixelSum b) =>
        new(a.Moments + b.Moments, a.I + b.I, a.Q + b.Q, a.U + b.U);

    /// <summary>Until the pixel is seen at enough angles, I is its plain mean, and Q and U are NaN.</summary>
    public (double I, double Q, double U) Solve() => Moments.PseudoInvert(LeastCondition) is (var inverse, 3, _)
        ? inverse.Times(I, Q, U)
        : (I / Hits, double.NaN, double.NaN);
}
