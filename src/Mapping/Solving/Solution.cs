using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>A finished solve, for work that goes on from it.</summary>
/// <param name="Residual">The step that weighs what the map leaves of the data, with the last pass's noise.</param>
internal sealed record Solution(MapResult Result, ResidualStep Residual);
