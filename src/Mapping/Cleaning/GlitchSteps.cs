using System.Numerics.Tensors;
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
    /// A jump this far from both expectations is taken as measured: the pulse saturated, or was half hidden.
    /// </summary>
    private const double MisfitSigmas = 3.5;

    /// <summary>The step that each glitch leaves if it came through the coupling.</summary>
    /// <param name="volts">Not yet deconvolved, and zero where it is flagged. The glitches are zeroed too.</param>
    /// <param name="gaps">The flags and the glitches.</param>
    public static double[] IfCoupled(Span<float> volts, Glitch[] glitches, Gaps flagged, Gaps gaps, double cornerCycles)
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
        var (jumps, gauge) = (new List<Jump>(), new StepEstimator(streams, channel, gaps));
        List<Glitch> stepped = [.. glitches.Select(glitch => glitch with { StepK = 0 })];
        var membersOf = glitches.Index().ToLookup(each => gaps.Around(each.Item.Start), each => each.Index);
        var deepestK = glitches.Zip(ifCoupled).Min(each => each.Second - Math.Tau * cornerCycles * each.First.ImpulseK);
        foreach (var gap in gaps.Interior)
        {
            var ((seenK, noiseK), members) = (gauge.Across(gap), membersOf[gap]);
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

        // A small pulse cannot tell by itself, so it goes by the share of the channel's pulses that were coupled.
        var share = 0.5;
        for (var turn = 0; turn < 30; turn++)
        {
            share = (0.01 + jumps.Sum(jump => jump.CoupledChance(share))) / (0.02 + jumps.Count);
        }

        foreach (var jump in jumps)
        {
            var stepK = jump.IsMisfit ? jump.SeenK : jump.CoupledChance(share) * jump.IfCoupledK;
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

    private readonly record struct Jump(int Glitch, double SeenK, double IfCoupledK, double NoiseK)
    {
        public bool IsMisfit => Math.Min(Math.Abs(SeenK), Math.Abs(SeenK - IfCoupledK)) > MisfitSigmas * NoiseK;

        public double CoupledChance(double share) => IsMisfit
            ? share
            : 1 / (1 + (1 - share) / share * Math.Exp(IfCoupledK * (IfCoupledK / 2 - SeenK) / (NoiseK * NoiseK)));
    }
}
