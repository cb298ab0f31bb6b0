using MathNet.Numerics.LinearAlgebra;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fourier;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

public class DenseSolutionTests
{
    private const int Samples = 900;

    [Theory]
    [InlineData("Pcg", 4)]
    [InlineData("Pcg", 16)]
    [InlineData("Jacobi", 0)]
    public void The_solver_agrees_with_dense_generalized_least_squares(string solver, int lanes)
    {
        var survey = new ToySurvey(Samples, TransferFunction.Flat, new NoiseModel(1e-4, 1, 1.5)).Flag(20, 300);
        var run = lanes == 0
            ? survey.InChunks()
            : new(survey, ToySurvey.Nside, [new(0, Samples)]) { LaneCount = lanes };

        var result = SerialSolve.Run(run, new SolveOptions
        {
            Solver = Enum.Parse<SolverKind>(solver),
            SkyModel = SkyModel.Constant,
            Passes = 1,
            Tolerance = 1e-6,
            MaxIterations = 100_000,
            UsesPrior = false,
        });

        var (map, dense) = (result.Map, SolveDensely(survey, result));
        int[] solved = [.. Enumerable.Range(0, map.I.Length).Where(p => !double.IsNaN(map.I[p]))];
        var zero = solved.Sum(p => dense[3 * p] * map.Hits[p]) / solved.Sum(p => map.Hits[p]);
        Assert.Equal(SolveOutcome.Converged, result.Outcome);
        Assert.InRange(solved.Length, 10, 100);
        Assert.All(solved, p =>
        {
            Assert.Equal(dense[3 * p] - zero, map.I[p], 0.01 * Math.Sqrt(map.Covariance[6 * p]));
            Assert.Equal(dense[3 * p + 1], map.Q[p], 0.01 * Math.Sqrt(map.Covariance[6 * p + 3]));
            Assert.Equal(dense[3 * p + 2], map.U[p], 0.01 * Math.Sqrt(map.Covariance[6 * p + 5]));
        });
    }

    /// <summary>m = (Aᵀ W A)⁺ Aᵀ W d with W = Gᵀ N⁻¹ G, for the noise spectra that the solve reports.</summary>
    private static Vector<double> SolveDensely(ToySurvey survey, MapResult result)
    {
        var unknowns = 3 * result.Map.NestedPixels.Length;
        var (normal, right) = (Matrix<double>.Build.Dense(unknowns, unknowns), Vector<double>.Build.Dense(unknowns));
        foreach (var (index, channel) in survey.Instrument.Channels.Index())
        {
            var pointing = Matrix<double>.Build.Dense(Samples, unknowns);
            foreach (var (t, (pixel, cos, sin)) in survey.Rows(index).Index())
            {
                if (Array.BinarySearch(result.Map.NestedPixels, pixel) is >= 0 and var p)
                {
                    (pointing[t, 3 * p], pointing[t, 3 * p + 1], pointing[t, 3 * p + 2]) = (1, cos, sin);
                }
            }

            var volts = survey.Volts[index];
            var data = Vector<double>.Build.Dense(
                Samples, t => double.IsNaN(volts[t]) ? 0 : volts[t] / channel.VoltsPerK);
            var flagged =
                Enumerable.Range(
                    0, Samples).Where(t => double.IsNaN(volts[t])).Select(t => new SampleInterval(t, t + 1));
            var weights = new NoiseWeights(
                result.Chunks[0].Channels[index].Spectrum!, channel.Transfer, ToySurvey.RateHz);
            var bridge = DenseBridge(Deconvolution.WithMargins(new Gaps(Samples, flagged)), weights.ReachSamples);
            var bridged = bridge * pointing;
            var weighed = DenseInverseNoise(weights) * bridged;
            normal += bridged.TransposeThisAndMultiply(weighed);
            right += weighed.TransposeThisAndMultiply(bridge * data);
        }

        var eigen = normal.Evd(Symmetricity.Symmetric);
        var inverse = eigen.D.Diagonal().Map(
            value => value > 1e-9 * eigen.D[unknowns - 1, unknowns - 1] ? 1 / value : 0);
        return eigen.EigenVectors * inverse.PointwiseMultiply(eigen.EigenVectors.TransposeThisAndMultiply(right));
    }

    private static Matrix<double> DenseBridge(Gaps gaps, int reach)
    {
        var bridge = new GapBridge(gaps, reach);
        return Matrix<double>.Build.DenseOfColumns(Enumerable.Range(0, Samples).Select(t =>
        {
            var unit = new float[Samples];
            unit[t] = 1;
            bridge.Apply(unit);
            return unit.Select(value => (double)value);
        }));
    }

    /// <summary>The Toeplitz matrix of the kernel Σ w(f) cos(2π f lag).</summary>
    private static Matrix<double> DenseInverseNoise(NoiseWeights weights)
    {
        var fourier = RealFourier.Holding(Samples);
        var (gains, cycles) = (new float[fourier.SlotCount], fourier.SlotCycles.ToArray());
        weights.WriteGains(fourier, gains);
        double KernelAt(int lag) => gains.Zip(cycles, (w, f) => w * double.CosPi(2.0 * f * lag)).Sum();
        double[] kernel = [.. Enumerable.Range(0, Samples).Select(KernelAt)];
        return Matrix<double>.Build.Dense(Samples, Samples, (t, s) => kernel[Math.Abs(t - s)]);
    }
}
