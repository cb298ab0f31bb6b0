using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Undoing the AC coupling integrates. So cutting out a pulse of area A that came through the coupling leaves a step of
/// −2π f A, while cutting out one that came in behind it leaves none. The jump across the cut says which it was.
/// </summary>
internal static class GlitchSteps
{
    /// <summary>
    /// A convention. A jump this far from both predictions is removed as measured: the pulse saturated, or was partly
    /// flagged.
    /// </summary>
    private const double MisfitSigmas = 3.5;

    /// <summary>The step that each glitch leaves if it came through the coupling.</summary>
    /// <param name="volts">Not yet deconvolved, and zero where it is flagged. The glitches are zeroed too.</param>
    /// <param name="gaps">The flags and the glitches.</param>
    public static double[] PredictCoupledSteps(
        Span<float> volts, Glitch[] glitches, Gaps flagged, Gaps gaps, double cornerCycles)
    {
        var sums = new double[glitches.Length];
        foreach (var (index, glitch) in glitches.Index())
        {
            sums[index] = TensorPrimitives.Sum<float>(volts[glitch.Start..glitch.End]);
        }

        gaps.Clear(volts);
        foreach (var (index, glitch) in glitches.Index())
        {
            var (before, after) = StepEstimator.Levels(volts, gaps.Around(glitch.Start), gaps);
            var area =
                sums[index] - flagged.GoodIn(new SampleInterval(glitch.Start, glitch.End)).Count * (before + after) / 2;
            sums[index] = double.IsFinite(area) ? -Math.Tau * cornerCycles * area : 0;
        }

        return sums;
    }

    /// <returns>The glitches with their steps, and any that a flag hides but whose step shows.</returns>
    public static Glitch[] Measure(
        ChunkResidual streams, int channel, Glitch[] glitches, double[] ifCoupled, Gaps gaps, double cornerCycles)
    {
        gaps.Clear(streams.Of(channel));
        var (jumps, estimator) = (new List<Jump>(), new StepEstimator(streams, channel, gaps));
        List<Glitch> stepped = [.. glitches.Select(glitch => glitch with { StepK = 0 })];
        var membersOf = glitches.Index().ToLookup(each => gaps.Around(each.Item.Start), each => each.Index);
        var deepestK = glitches.Zip(ifCoupled).Min(each => each.Second - Math.Tau * cornerCycles * each.First.ImpulseK);
        foreach (var gap in gaps.Interior)
        {
            var ((seenK, noiseK), members) = (estimator.Across(gap), membersOf[gap]);
            if (members.Any() && noiseK > 0)
            {
                jumps.Add(new Jump(members.Last(), seenK, members.Sum(index => ifCoupled[index]), noiseK));
            }
            else if (seenK < -MisfitSigmas * noiseK && seenK > 2 * deepestK)
            {
                var middle = gap.Start + gap.Length / 2;
                stepped.Add(new Glitch(middle, middle + 1, false) { Peak = middle, StepK = (float)seenK });
            }
        }

        // A small jump is ambiguous, so its prior is the fraction of the channel's pulses that were coupled.
        // Expectation-maximization finds that fraction, and the pseudo-counts keep it off 0 and 1.
        var coupledFraction = 0.5;
        for (var iteration = 0; iteration < 30; iteration++)
        {
            coupledFraction =
                (0.01 + jumps.Sum(jump => jump.CoupledProbability(coupledFraction))) / (0.02 + jumps.Count);
        }

        foreach (var jump in jumps)
        {
            var stepK = jump.IsMisfit ? jump.MeasuredK : jump.CoupledProbability(coupledFraction) * jump.IfCoupledK;
            stepped[jump.Glitch] = stepped[jump.Glitch] with { StepK = (float)stepK };
        }

        return [.. stepped.OrderBy(glitch => glitch.Start)];
    }

    public static void Remove(Span<float> residual, Glitch[] glitches)
    {
        var levelK = 0f;
        for (var i = 0; i < glitches.Length; i++)
        {
            levelK += glitches[i].StepK;
            var after =
                residual[glitches[i].Start..(i + 1 < glitches.Length ? glitches[i + 1].Start : residual.Length)];
            TensorPrimitives.Subtract(after, levelK, after);
        }
    }

    private readonly record struct Jump(int Glitch, double MeasuredK, double IfCoupledK, double NoiseK)
    {
        public bool IsMisfit => Math.Min(Math.Abs(MeasuredK), Math.Abs(MeasuredK - IfCoupledK)) > MisfitSigmas * NoiseK;

        public double CoupledProbability(double prior) => IsMisfit
            ? prior
            : 1 / (1 + (1 - prior) / prior * Math.Exp(IfCoupledK * (IfCoupledK / 2 - MeasuredK) / (NoiseK * NoiseK)));
    }
}
