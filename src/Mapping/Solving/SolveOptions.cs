using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Solving;

/// <summary>How to solve, and when to stop. What is left null is chosen.</summary>
internal sealed record SolveOptions
{
    public SolverKind Solver { get; init; } = SolverKind.Pcg;

    /// <summary>Null to choose by <see cref="SkyModelTest"/>.</summary>
    public SkyModel? SkyModel { get; init; }

    /// <summary>How many times to estimate the noise. Null goes on until the estimate settles.</summary>
    public int? Passes { get; init; }

    /// <summary>Spectra to weight with in every pass, in place of estimates.</summary>
    public IReadOnlyList<ChunkNoise>? FixedNoise { get; init; }

    /// <summary>What to map in place of the data.</summary>
    public Realization? Realization { get; init; }

    /// <summary>Whether to fit the gains on the dipole. The run must subtract it, and not be solved by pairs.</summary>
    public bool CalibratesOnDipole { get; init; }

    /// <summary>How many realizations measure the <see cref="NoiseBias"/>. Null leaves the spectra raw.</summary>
    public int? BiasRealizations { get; init; }

    /// <summary>In each pass.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>Stop when the rms correction is this fraction of the pixel noise. Zero never stops early.</summary>
    public double? Tolerance { get; init; }

    /// <summary>Whether <see cref="MeanPriors"/> holds Q and U too. If not, the map is plain GLS.</summary>
    public bool UsesPrior { get; init; } = true;

    /// <summary>Conventions. Jacobi's corrections are a smaller fraction of the remaining error.</summary>
    public double DefaultTolerance => Solver == SolverKind.Pcg ? 1e-2 : 5e-4;

    public int DefaultIterationLimit => Solver == SolverKind.Pcg ? 1000 : 5000;

    public int IterationLimit => MaxIterations ?? DefaultIterationLimit;
}
