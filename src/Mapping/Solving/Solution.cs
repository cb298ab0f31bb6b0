using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>A finished solve, for work that goes on from it.</summary>
/// <param name="Equations">Those of its last pass.</param>
internal sealed record Solution(MapResult Result, MapEstimate Estimate, PassEquations Equations)
{
    /// <summary>The step that weighs what the map leaves of the data, with the last pass's noise.</summary>
    public ResidualStep Residual => Estimate.ResidualAfter(Equations, Equations.Noise);
}
