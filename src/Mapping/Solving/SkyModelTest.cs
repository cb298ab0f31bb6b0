using PolActors.Mapping.Results;
using PolActors.Numerics.Fitting;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Solving;

/// <summary>A score test of whether the data hold a map's slopes within its pixels.</summary>
/// <remarks>
/// Let the data hold α times the sky's slopes, and let t be a template of them that is made from a map. That map's
/// noise is independent of its residual r, so the score tᵀ Aᵀ N⁻¹ r has the mean s₁ = (α − 1) S if it was solved with
/// slopes, and s₀ = α S if without. S is the power of the sky's slopes. A real sky and a blank one both give s₁ = 0.
/// Only a sky that is constant in these very pixels gives s₁ &lt; 0 and α = s₀ / (s₀ − s₁) = 0.
/// </remarks>
/// <param name="estimate">With slopes, and solved for these equations.</param>
/// <param name="before">The sky whose residual the equations hold.</param>
internal sealed class SkyModelTest(MapEstimate estimate, PassEquations equations, double[] before)
{
    /// <summary>A convention, much nearer 0 than 1, as a real sky finer than the pixels lies between.</summary>
    private const double MaxSlopeFraction = 0.25;

    /// <summary>Chance takes s₁ this many errors below zero once in 30,000 times.</summary>
    private const double MinSigmas = 4;

    /// <summary>With estimated weights s₁ is a little low: blank skies gave bounds on α of 0.77 and up.</summary>
    private const double MinBlankBound = 0.65;

    private static readonly SolveOptions Rough = new() { SkyModel = SkyModel.Constant, UsesPrior = false };

    public async Task<SkyModel> ChooseAsync()
    {
        // Noise that the channels share can swamp the slopes of I and leave those of Q and U, so each is tested alone.
        bool[] parts = equations.Matrices.Stokes == StokesSet.I ? [false] : [true, false];
        double[]? flat = null;
        foreach (var isPolarization in parts)
        {
            var sloped = await ScoreAsync(estimate.Means, estimate.Sky(), isPolarization);

            // The power of the map's slopes is S and their noise, so this bounds α from above with no second solve.
            var bound = 1 + sloped.Score / sloped.Power;
            if (!(sloped.Score < -MinSigmas * sloped.Error && bound < MinBlankBound))
            {
                continue;
            }

            if (bound < MaxSlopeFraction)
            {
                return SkyModel.Constant;
            }

            flat ??= await SolveFlatAsync();
            var (score, _, _) = await ScoreAsync(flat, WithNoSlopes(flat), isPolarization);
            if (score < MaxSlopeFraction * (score - sloped.Score))
            {
                return SkyModel.Constant;
            }
        }

        return SkyModel.Smooth;
    }

    private static double[] WithNoSlopes(double[] means) => [.. means, .. new double[2 * means.Length]];

    /// <param name="sky">The solution whose residual is scored, as chunks take it.</param>
    private async Task<(double Score, double Error, double Power)> ScoreAsync(
        double[] means, double[] sky, bool isPolarization)
    {
        var slopes = estimate.Slopes!.Value.Operator.Apply(means, new double[sky.Length]);
        TensorPrimitives.Subtract(slopes, WithNoSlopes(means), slopes);
        double[] part = [.. slopes.Select((slope, k) => k % 3 > 0 == isPolarization ? slope : 0)];
        var template = Template(part, equations.Matrices);
        var product = await estimate.MultiplyAsync(template, equations.Noise);

        static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);
        var score = Dot(template, equations.RightHandSide) - Dot(product, sky) + Dot(product, before);
        return (score, Math.Sqrt(Dot(product, template)), Dot(product, slopes));
    }

    /// <summary>The map with no slopes, under the same weights.</summary>
    private async Task<double[]> SolveFlatAsync()
    {
        var (flat, change) = (estimate.CreateEmpty(Rough), WithNoSlopes(estimate.Means));
        estimate.Means.CopyTo(flat.Means, 0);
        TensorPrimitives.Subtract(before, change, change);
        var rightHandSide = await estimate.MultiplyAsync(change, equations.Noise);
        TensorPrimitives.Add(equations.RightHandSide, rightHandSide, rightHandSide);
        await flat.IterateAsync(
            equations with { RightHandSide = rightHandSide[..flat.Means.Length] },
            (iterations, _) => StoppingCriterion.Evaluate(iterations, Rough, isLastPass: false));
        return flat.Means;
    }

    /// <summary>The slopes, with each pixel's power capped near the median so that no bright source decides.</summary>
    private static double[] Template(double[] slopes, PixelMatrices matrices)
    {
        var length = slopes.Length / 3;
        double Power(SymmetricBlock m, int k) => m.SquaredNorm(slopes[k], slopes[k + 1], slopes[k + 2]);
        double[] powers =
            [.. matrices.Blocks.Select((m, p) => Power(m, length + 3 * p) + Power(m, 2 * length + 3 * p))];
        var median = RobustStatistics.Median(powers.Where(power => power > 0));
        return [.. slopes.Select((slope, k) => median > 0 ? slope * median / (median + powers[k % length / 3]) : 0)];
    }
}
