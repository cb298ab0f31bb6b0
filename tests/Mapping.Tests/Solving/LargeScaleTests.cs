using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

public class LargeScaleTests
{
    private static readonly NoiseModel Noise = new(1e-4, 0.3, 1.8);

    [Fact]
    public void Two_fields_that_no_chunk_links_converge_though_each_has_a_free_mean()
    {
        var survey = new ToySurvey(40000, ToySurvey.Readout, Noise);
        for (var t = 20000; t < 40000; t++)
        {
            // A quarter turn takes pixels to pixels, so the second field has a sky too.
            survey.RaDeg[t] += 90;
        }

        var result = SerialSolve.Run(survey.InChunks(2));

        Assert.Equal(SolveOutcome.Converged, result.Outcome);
        Assert.All(result.Map.I.Where(double.IsFinite), i => Assert.InRange(i, -3 * survey.SkyK, 3 * survey.SkyK));
    }

    [Fact]
    public void The_prior_leaves_a_mean_that_is_measured_as_it_is()
    {
        var run = new ToySurvey(20000, ToySurvey.Readout, Noise).InChunks();

        var held = SerialSolve.Run(run).Map;
        var free = SerialSolve.Run(run, new SolveOptions { UsesPrior = false }).Map;

        Assert.All(
            Enumerable.Range(0, held.Q.Length).Where(p => double.IsFinite(held.Q[p])),
            p => Assert.Equal(free.Q[p], held.Q[p], 0.05 * Math.Sqrt(held.Covariance[6 * p + 3])));
    }

    [Fact]
    public void Each_pixel_is_shared_out_whole_among_the_corners_of_its_coarse_cell()
    {
        var pixels = new PixelSet(64, [.. Enumerable.Range(0, 5000).Select(k => 7 * k + k % 3)]);

        var grid = pixels.Grid;

        Assert.InRange(grid.NodeCount, 50, 200);
        Assert.All(pixels.Nested.Select(grid.StencilOf), stencil =>
        {
            Assert.Equal(4, grid.NodesOf(stencil.Cell).ToArray().Distinct().Count());
            Assert.Equal(1, System.Numerics.Vector4.Sum(stencil.Weights), 1e-6);
        });
    }
}
