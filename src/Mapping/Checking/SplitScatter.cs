using MathNet.Numerics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Checking;

/// <summary>Measures a map's real noise by a jackknife: it maps the residual with half of the run negated.</summary>
/// <remarks>
/// That map holds no sky, and has the stripes and large-scale errors of the real one. Were the noise white, a pixel of
/// it would have the covariance M⁻¹ − M⁻¹ S M⁻¹ S M⁻¹, where S is one half's part of M less the other's: all of
/// M⁻¹ where the halves saw the pixel alike, and nothing where only one saw it.
/// </remarks>
internal static class SplitScatter
{
    /// <summary>A convention: a smaller overlap of the halves says too little of the whole map.</summary>
    private const double MinOverlap = 0.25;

    /// <summary>
    /// A convention that caps what 1/f noise may explain, so that a map with errors of ten times its covariance's is
    /// never trusted.
    /// </summary>
    private const double MaxNoiseVariance = 10;

    private const int StepsInOctave = 4;

    /// <returns>Null if the halves share too few pixels.</returns>
    public static async Task<MapScatter?> MeasureAsync(
        ChunkedRun run, Solution solution, SolvedField field, MapEstimate estimate, SolveOptions options)
    {
        var (step, matrices) = (solution.Residual, solution.Equations.Matrices);
        var total = await estimate.PerformAsync(step with { FlipsSigns = true });
        var signed = total.BlocksAt(ResidualStep.MatrixLayer);
        var rightHandSide = total.CopyTo(new double[step.Map.Length], ResidualStep.RightHandLayer);
        double Overlap(int pixel, int stokes)
        {
            var (i, q, u) = matrices.Inverses[pixel].Column(stokes);
            (i, q, u) = signed[pixel].Times(i, q, u);
            return 1 - matrices.Inverses[pixel].SquaredNorm(i, q, u) * matrices.WeightOf(pixel, stokes);
        }

        double[] expected =
            [.. Enumerable.Range(0, field.StokesCount).Select(k => field.Solved.Sum(pixel => Overlap(pixel, k)))];
        if (expected.Min() < MinOverlap * field.Solved.Length)
        {
            return null;
        }

        await estimate.IterateAsync(
            solution.Equations with { RightHandSide = rightHandSide },
            (iterations, _) => StoppingCriterion.Evaluate(iterations, options, isLastPass: true));
        var (map, slow) = (estimate.Sky(), field.Quadratic());
        double Measured(double white, int stokes)
        {
            var noise = field.Component(map, stokes);
            noise -= slow * (field.FitOf(slow, slow.ColumnCount, stokes) * noise);
            return Math.Sqrt(field.Solved.Sum(p => matrices.WeightOf(p, stokes) * noise[p] * noise[p]) / white);
        }

        // Each half's tracks sample sky that is finer than the pixels in their own way. There is taken to be no more of
        // it than the map shows from one pixel to the next, beyond its noise.
        double FineSky(double white, int stokes) => solution.Estimate.Model == SkyModel.Constant
            ? 0
            : field.Roughness(step.Map, stokes) - field.Roughness(map, stokes) * field.Solved.Length / white;
        var explained =
            Math.Min(MaxNoiseVariance, VarianceOfNoise(run, solution.Equations.Noise, field))
            + Math.Max(0, expected.Select(FineSky).Max());
        return new MapScatter([.. expected.Select(Measured)], Math.Sqrt(explained));
    }

    /// <summary>
    /// The variance of a binned map whose sweeps have had their means removed, over that of its white noise. The mean
    /// over one pixel crossing has the variance ∫ P(f) sinc²(f / f_pixel) df, from the rate of a sweep there and back.
    /// </summary>
    private static double VarianceOfNoise(ChunkedRun run, ChunkNoise[] noise, SolvedField field)
    {
        var (rateHz, sum, weightSum) = (run.Instrument.SampleRateHz, 0.0, 0.0);
        foreach (var chunk in noise)
        {
            var fieldHz = chunk.PixelRateHz / (2 * field.WidthPixels);
            var steps = 2 + (int)(StepsInOctave * Math.Log2(rateHz / fieldHz));
            var frequenciesHz = Generate.LogSpaced(steps, Math.Log10(fieldHz), Math.Log10(rateHz / 2));
            foreach (var (channel, found) in chunk.Channels.Index().Where(each => each.Item.Spectrum is not null))
            {
                var white = NoiseWeights.Of(chunk, channel, run.Instrument, rateHz, run.Options.KernelCutHz)!.White;
                var (psd, weight) = (new SmoothedSpectrum(found.Spectrum!), white * chunk.SampleCount);
                double Mean(Func<double, double> at) =>
                    frequenciesHz.Sum(hz => at(hz) * hz * Math.Pow(Trig.Sinc(hz / chunk.PixelRateHz), 2));
                sum += weight * white * rateHz / 2 * Mean(psd.PsdAt) / Mean(_ => 1);
                weightSum += weight;
            }
        }

        return Math.Max(1, sum / weightSum);
    }
}
