using PolActors.Mapping.Results;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Solving;

/// <summary>
/// M = Aᵀ w A, each pixel's 3×3 decorrelation matrix (Jones et al., eq. 23). Its inverse is the white-noise covariance,
/// and the preconditioner of both solvers.
/// </summary>
/// <remarks>
/// A pixel with too few angles stays in the solve, in the directions that were measured: its samples still tie the
/// scans together. It is left out only of the result.
/// </remarks>
internal sealed class PixelMatrices
{
    /// <summary>A convention: a pixel whose matrix is worse conditioned is left unsolved.</summary>
    public const double MinReciprocalCondition = 1e-3;

    /// <summary>A hundred times a float's precision: a smaller relative eigenvalue may be rounding.</summary>
    private const double EigenvalueCutoff = 1e-5;

    private readonly List<int> _deficient = [];

    public PixelMatrices(SymmetricBlock[] blocks, StokesSet stokes = StokesSet.Iqu)
    {
        (Blocks, Stokes) = (blocks, stokes);
        Inverses = new SymmetricBlock[blocks.Length];
        ReciprocalCondition = new double[blocks.Length];
        for (var pixel = 0; pixel < blocks.Length; pixel++)
        {
            (Inverses[pixel], var rank, ReciprocalCondition[pixel]) = blocks[pixel].PseudoInvert(EigenvalueCutoff);
            Rank += rank;

            // With I alone the matrix is one number, which is as well conditioned as can be unless it is zero.
            ReciprocalCondition[pixel] = stokes == StokesSet.I ? rank : ReciprocalCondition[pixel];
            if (rank < 3)
            {
                _deficient.Add(pixel);
            }
        }

        Solved = Array.ConvertAll(ReciprocalCondition, rcond => rcond >= MinReciprocalCondition);
    }

    public StokesSet Stokes { get; }

    public SymmetricBlock[] Blocks { get; }

    public SymmetricBlock[] Inverses { get; }

    public double[] ReciprocalCondition { get; }

    public bool[] Solved { get; }

    /// <summary>How many map parameters were measured.</summary>
    public long Rank { get; }

    /// <summary>One over the variance of I, Q or U in a pixel; zero if it is not solved.</summary>
    public double WeightOf(int pixel, int stokes) => Solved[pixel] ? 1 / Inverses[pixel].Diagonal(stokes) : 0;

    /// <summary>result = M⁻¹ map.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<double> map, Span<double> result)
    {
        for (var (pixel, k) = (0, 0); pixel < Inverses.Length; pixel++, k += 3)
        {
            (result[k], result[k + 1], result[k + 2]) = Inverses[pixel].Times(map[k], map[k + 1], map[k + 2]);
        }
    }

    /// <summary>Takes out of a map the directions that were not measured.</summary>
    public void KeepMeasured(Span<double> map)
    {
        foreach (var pixel in _deficient)
        {
            var stokes = map.Slice(3 * pixel, 3);
            var (i, q, u) = Blocks[pixel].Times(stokes[0], stokes[1], stokes[2]);
            (stokes[0], stokes[1], stokes[2]) = Inverses[pixel].Times(i, q, u);
        }
    }

    /// <summary>The rms of a map in units of its pixels' white noise: √(mᵀ M m / rank).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RmsInNoise(ReadOnlySpan<double> map)
    {
        var sum = 0.0;
        for (var (pixel, k) = (0, 0); pixel < Blocks.Length; pixel++, k += 3)
        {
            sum += Blocks[pixel].SquaredNorm(map[k], map[k + 1], map[k + 2]);
        }

        return Math.Sqrt(Math.Abs(sum) / Rank);
    }
}
