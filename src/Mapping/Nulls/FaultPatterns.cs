using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Nulls;

/// <summary>
/// Matched filters for the patterns t that common faults leave in a difference map δ: the score is tᵀ C⁻¹ δ / √(tᵀ C⁻¹
/// t). χ² spreads such a fault over all its degrees of freedom, and the filter gathers it in one. Each pattern comes
/// from the whole map, whose noise is independent of δ's, so a chance score is Gaussian.
/// </summary>
/// <param name="observed">The step in which both halves see the whole map.</param>
/// <param name="inverses">Each pixel's white covariance in the first half, and then in the second.</param>
/// <param name="weights">The inverse of the sum of the two, or zero.</param>
/// <param name="rightHandSide">Aᵀ Sᵢ N⁻¹ (d − A m), for one half and then the other.</param>
internal sealed class FaultPatterns(
    IStepRunner runner,
    SplitProductStep observed,
    SymmetricBlock[] inverses,
    SymmetricBlock[] weights,
    double[] rightHandSide)
{
    public async Task<FaultPattern[]> MatchAsync()
    {
        var map = observed.First;
        double[] rotated = [.. map.Select((_, k) => (k % 3) switch { 1 => -map[k + 1], 2 => map[k - 1], _ => 0 })];
        return observed.Split.Kind == SplitKind.Scan
            ? [await MatchAsync("lag", await OfLagAsync())]
            : runner.Run.Stokes == StokesSet.I ? [await MatchAsync("gain", map)]
            : [await MatchAsync("gain", map), await MatchAsync("angle", rotated)];
    }

    private static double[] Times(ReadOnlySpan<SymmetricBlock> blocks, double[] map, double gain = 1)
    {
        var result = new double[map.Length];
        for (var k = 0; k < map.Length; k += 3)
        {
            (result[k], result[k + 1], result[k + 2]) = (blocks[k / 3] * gain).Times(map[k], map[k + 1], map[k + 2]);
        }

        return result;
    }

    private double[] InHalf(int side, double[] map, double gain = 1) =>
        Times(inverses.AsSpan(side * weights.Length, weights.Length), map, gain);

    private async Task<double[]> OfLagAsync()
    {
        var total = await runner.PerformAsync(observed with { TakesDerivative = true });
        var pattern = InHalf(0, total.Layers[0].ToArray());
        TensorPrimitives.Subtract(pattern, InHalf(1, total.Layers[1].ToArray()), pattern);
        return pattern;
    }

    /// <summary>
    /// The pattern is divided between the halves so that it leaves the whole map nearly alone. What it still moves
    /// there only lowers the true variance, so the filter errs toward passing.
    /// </summary>
    private async Task<FaultPattern> MatchAsync(string name, double[] pattern)
    {
        var weighted = Times(weights, pattern);
        var step = observed with { First = InHalf(0, weighted), Second = InHalf(1, weighted, -1) };
        var total = await runner.PerformAsync(step);
        double[] both = [.. step.First, .. step.Second];
        double[] product = [.. total.Layers[0].ToArray(), .. total.Layers[1].ToArray()];
        var variance = TensorPrimitives.Dot<double>(both, product);
        return new(name, variance > 0 ? TensorPrimitives.Dot<double>(both, rightHandSide) / Math.Sqrt(variance) : 0);
    }
}
