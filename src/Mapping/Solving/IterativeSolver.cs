using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>
/// Solves Aᵀ N⁻¹ A δ = b, one product at a time, from the preconditioned residual z = M⁻¹ r. Jacobi steps by α z (Jones
/// et al., eq. 24 and the appendix on the Jacobi method). PCG takes the optimal step along conjugate directions (Saad,
/// Iterative Methods for Sparse Linear Systems, section 9.2).
/// </summary>
internal sealed class IterativeSolver
{
    /// <summary>
    /// A Jacobi step lowers χ² if α · zᵀ A z / zᵀ M z is under 2. α is cut to keep it at 80% of that, by convention.
    /// </summary>
    private const double MaxOvershoot = 1.6;

    /// <summary>About ten times a float's precision: a smaller relative residual is only rounding.</summary>
    private const double RoundingFloor = 1e-6;

    private readonly SolverKind _kind;
    private readonly PixelMatrices _matrices;
    private readonly CoarseCorrection? _coarse;
    private readonly double[] _preconditioned;
    private readonly double _firstEnergy;
    private double _energy;

    /// <param name="rightHandSide">Becomes the residual.</param>
    public IterativeSolver(
        SolverKind kind, PixelMatrices matrices, double[] rightHandSide, CoarseCorrection? coarse = null)
    {
        (_kind, _matrices, _coarse, Residual) = (kind, matrices, coarse, rightHandSide);
        _preconditioned = new double[rightHandSide.Length];
        _energy = _firstEnergy = Precondition();
        Direction = [.. _preconditioned];
    }

    /// <summary>The map whose product <see cref="Advance"/> wants next.</summary>
    public double[] Direction { get; }

    public double[] Residual { get; }

    /// <summary>How much χ² has fallen so far.</summary>
    public double ChiSquaredDrop { get; private set; }

    /// <summary>Jacobi's α.</summary>
    public double Relaxation { get; private set; } = MaxOvershoot;

    public double RelativeResidual => _firstEnergy == 0 ? 0 : Math.Sqrt(_energy / _firstEnergy);

    /// <param name="product">Aᵀ N⁻¹ A times <see cref="Direction"/>.</param>
    /// <returns>The rms correction made to the map, in units of pixel noise; NaN on a breakdown.</returns>
    public double Advance(ReadOnlySpan<double> product, Span<double> map)
    {
        if (RelativeResidual < RoundingFloor)
        {
            return 0;
        }

        var bestStep = _energy / TensorPrimitives.Dot(Direction, product);
        if (!double.IsFinite(bestStep) || bestStep <= 0)
        {
            return double.NaN;
        }

        Relaxation = Math.Min(Relaxation, MaxOvershoot * bestStep);
        var step = _kind == SolverKind.Pcg ? bestStep : Relaxation;
        ChiSquaredDrop += _energy * step * (2 - step / bestStep);
        var correction = step * _matrices.RmsInNoise(Direction);
        TensorPrimitives.MultiplyAdd(Direction, step, map, map);
        TensorPrimitives.MultiplyAdd(product, -step, Residual, Residual);

        var energy = Precondition();
        TensorPrimitives.MultiplyAdd(
            Direction, _kind == SolverKind.Pcg ? energy / _energy : 0, _preconditioned, Direction);
        _energy = energy;
        return correction;
    }

    /// <returns>rᵀ z.</returns>
    private double Precondition()
    {
        _matrices.KeepMeasured(Residual);
        _matrices.Solve(Residual, _preconditioned);
        _coarse?.Add(Residual, _preconditioned);
        _matrices.KeepMeasured(_preconditioned);
        return TensorPrimitives.Dot(Residual, _preconditioned);
    }
}
