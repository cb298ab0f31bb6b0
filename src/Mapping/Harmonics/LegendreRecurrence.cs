using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// The harmonics of one spin s and order m, ₛY_ℓm = λ_ℓ(θ) exp(i m φ), by rising degree. With
/// ε_ℓ² = (ℓ² − m²)(ℓ² − s²) / ℓ² (4ℓ² − 1), they obey ε_ℓ₊₁ λ_ℓ₊₁ = (cos θ + m s / ℓ(ℓ + 1)) λ_ℓ − ε_ℓ λ_ℓ₋₁.
/// Writing λ_ℓ = norm_ℓ μ_ℓ leaves two multiplications a step: μ_ℓ₊₁ = (slope_ℓ cos θ + offset_ℓ) μ_ℓ − μ_ℓ₋₁.
/// </summary>
internal sealed class LegendreRecurrence(int maxDegree)
{
    /// <summary>For each degree from the first. One more follows, as steps are taken in twos.</summary>
    public (double Slope, double Offset)[] Steps { get; } = new (double, double)[maxDegree + 4];

    public double[] Norms { get; } = new double[maxDegree + 4];

    public int FirstDegree { get; private set; }

    public int Count => Math.Max(0, maxDegree + 1 - FirstDegree);

    /// <summary>μ at the first degree is exp(LogFactor) sin(θ/2)^SinePower cos(θ/2)^CosinePower.</summary>
    public (double LogFactor, int SinePower, int CosinePower) Start { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int spin, int order)
    {
        FirstDegree = Math.Max(order, Math.Abs(spin));
        var (sinePower, cosinePower) = (Math.Abs(order + spin), Math.Abs(order - spin));
        var logSquare = Math.Log((2 * FirstDegree + 1) / (4 * Math.PI))
            + SpecialFunctions.BinomialLn(2 * FirstDegree, sinePower);
        Start = (logSquare / 2, sinePower, cosinePower);

        var norm = order % 2 == 1 && order + spin > 0 ? -1.0 : 1.0;
        var (epsilon, normBelow) = (0.0, 0.0);
        for (int at = 0, count = Count; at <= count; at++)
        {
            double degree = FirstDegree + at, square = (degree + 1) * (degree + 1);
            var inverseAbove = Math.Sqrt(
                square * (4 * square - 1) / ((square - (double)order * order) * (square - spin * spin)));
            var normAbove = at == 0 ? norm : normBelow * (epsilon * inverseAbove);
            var slope = norm * inverseAbove / normAbove;
            Steps[at] = (slope, spin == 0 ? 0 : slope * order * spin / (degree * (degree + 1)));
            Norms[at] = norm;
            (epsilon, normBelow, norm) = (1 / inverseAbove, norm, normAbove);
        }
    }
}
