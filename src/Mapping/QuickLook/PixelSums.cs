using System.Numerics;
using System.Runtime.InteropServices;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.QuickLook;

/// <summary>In kelvin, with U in the IAU convention.</summary>
/// <param name="NestedPixels">Rising.</param>
internal sealed record BinnedMap(int Nside, int[] NestedPixels, (double I, double Q, double U)[] Stokes);

/// <summary>The sums of the observed pixels, kept fine so that they can be solved at any coarser nside.</summary>
internal sealed class PixelSums
{
    public const int CoarsestNside = 16, FinestNside = 256;

    private readonly Dictionary<int, PixelSum> _sums = [];

    public void Add(int nestedPixel, PixelSum sum) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_sums, nestedPixel, out _) += sum;

    /// <param name="nside">Null for the finest that the scan fills.</param>
    public BinnedMap Solve(int? nside)
    {
        int[] fine = [.. _sums.Keys];
        Array.Sort(fine);
        var chosen = nside ?? FilledNside(fine);
        var pixels = new List<int>();
        var sums = new List<PixelSum>();
        foreach (var pixel in fine)
        {
            if (pixels.Count == 0 || pixels[^1] != Parent(pixel, chosen))
            {
                pixels.Add(Parent(pixel, chosen));
                sums.Add(default);
            }

            sums[^1] += _sums[pixel];
        }

        return new BinnedMap(chosen, [.. pixels], [.. sums.Select(sum => sum.Solve())]);
    }

    private static int Parent(int pixel, int nside) => pixel >> (2 * BitOperations.Log2((uint)(FinestNside / nside)));

    /// <summary>
    /// Doubling nside gives a filled patch 4 times the pixels, and separate tracks twice. The threshold of 3.7 is a
    /// convention.
    /// </summary>
    private static int FilledNside(int[] fine)
    {
        int CountAt(int nside) => fine.Where((pixel, k) => k == 0 || Parent(pixel, nside) != Parent(fine[k - 1], nside))
            .Count();

        var nside = FinestNside;
        while (nside > 4 * CoarsestNside && CountAt(nside) < 3.7 * CountAt(nside / 2))
        {
            nside /= 2;
        }

        return nside;
    }
}

/// <summary>One pixel's AᵀA and Aᵀd, for rows (1, γ cos 2ψ, γ sin 2ψ) (Jones et al., eq. 21).</summary>
internal readonly record struct PixelSum(SymmetricBlock Moments, double I, double Q, double U)
{
    /// <summary>A convention: below this reciprocal condition number, the angles cannot tell Q from U.</summary>
    private const double MinCondition = 1e-2;

    public double Hits => Moments.II;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PixelSum Of(double kelvin, double cos, double sin) =>
        new(new SymmetricBlock(1, cos, sin, cos * cos, cos * sin, sin * sin), kelvin, kelvin * cos, kelvin * sin);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PixelSum operator +(PixelSum a, PixelSum b) =>
        new(a.Moments + b.Moments, a.I + b.I, a.Q + b.Q, a.U + b.U);

    /// <summary>Until the pixel is seen at enough angles, I is its plain mean, and Q and U are NaN.</summary>
    public (double I, double Q, double U) Solve() => Moments.PseudoInvert(MinCondition) is (var inverse, 3, _)
        ? inverse.Times(I, Q, U)
        : (I / Hits, double.NaN, double.NaN);
}
