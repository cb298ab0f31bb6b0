using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// The harmonics of one spin s and order m, ₛY_ℓm = λ_ℓ(θ) exp(i m φ), by rising degree. With x = cos θ and
/// ε_ℓ² = (ℓ² − m²)(ℓ² − s²) / ℓ² (4ℓ² − 1), they obey ε_ℓ₊₁ λ_ℓ₊₁ = (x + m s / ℓ(ℓ + 1)) λ_ℓ − ε_ℓ λ_ℓ₋₁.
/// </summary>
/// <remarks>
/// Step k has λ_ℓ at the k-th degree. But spin 0 goes two degrees a step: it has q = λ_ℓ / x at ℓ = m + 2k + 1, for
/// which ε_ℓ₊₁ ε_ℓ₊₂ q₊ = (x² − ε_ℓ² − ε_ℓ₊₁²) q − ε_ℓ₋₁ ε_ℓ q₋. Writing either as norm_k μ_k leaves two
/// multiplications a step: μ_k₊₁ = (slope_k y + offset_k) μ_k − μ_k₋₁, where y is x or x².
/// </remarks>
internal sealed class LegendreRecurrence(int maxDegree)
{
    /// <summary>One more follows the last, as steps are taken in twos.</summary>
    public (double Slope, double Offset)[] Steps { get; } = new (double, double)[maxDegree + 4];

    public double[] Norms { get; } = new double[maxDegree + 4];

    /// <summary>ε_ℓ, from the first degree to a few past the last.</summary>
    public double[] Epsilons { get; } = new double[maxDegree + 8 + Vector<double>.Count];

    public int FirstDegree { get; private set; }

    public int DegreesPerStep { get; private set; }

    public int Count { get; private set; }

    /// <summary>μ₀ is exp(LogFactor) sin(θ/2)^SinePower cos(θ/2)^CosinePower.</summary>
    public (double LogFactor, int SinePower, int CosinePower) Start { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int spin, int order)
    {
        (FirstDegree, DegreesPerStep) = (Math.Max(order, Math.Abs(spin)), spin == 0 ? 2 : 1);
        Count = Math.Max(0, maxDegree + DegreesPerStep - FirstDegree) / DegreesPerStep;
        var (sinePower, cosinePower) = (Math.Abs(order + spin), Math.Abs(order - spin));
        var logSquare = Math.Log((2 * FirstDegree + 1) / (4 * Math.PI))
            + SpecialFunctions.BinomialLn(2 * FirstDegree, sinePower);
        Start = (logSquare / 2, sinePower, cosinePower);

        var epsilon = SetEpsilons(spin, order);
        var norm = (order % 2 == 1 && order + spin > 0 ? -1 : 1) / (spin == 0 ? epsilon[1] : 1);
        var (below, normBelow) = (0.0, 0.0);
        for (int at = 0, count = Count; at <= count; at++)
        {
            var (degree, next) = ((double)FirstDegree + at, DegreesPerStep * (at + 1));
            var (above, shift) = spin == 0
                ? (epsilon[next] * epsilon[next + 1], -Square(epsilon[next - 1]) - Square(epsilon[next]))
                : (epsilon[next], order * spin / (degree * (degree + 1)));
            var normAbove = at == 0 ? norm : normBelow * (below / above);
            var slope = norm / (above * normAbove);
            (Steps[at], Norms[at]) = ((slope, slope * shift), norm);
            (below, normBelow, norm) = (above, norm, normAbove);
        }
    }

    private static double Square(double value) => value * value;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] SetEpsilons(int spin, int order)
    {
        var (one, orderSquared) = (Vector<double>.One, Vector.Create(Square(order)));
        for (int at = 1, end = DegreesPerStep * (Count + 2); at < end; at += Vector<double>.Count)
        {
            var degree = Vector.CreateSequence<double>(FirstDegree + at, 1);
            var square = degree * degree;
            Vector.SquareRoot((square - orderSquared) * (square - one * Square(spin)) / (square * (square * 4 - one)))
                .CopyTo(Epsilons, at);
        }

        return Epsilons;
    }
}
