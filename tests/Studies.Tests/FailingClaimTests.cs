using MathNet.Numerics.Distributions;
using PolActors.Mapping.Harmonics;
using PolActors.Mapping.Results;
using PolActors.Studies.Convergence;
using PolActors.Studies.Modulation;
using PolActors.Studies.Surveys;

namespace PolActors.Studies.Tests;

/// <summary>The claims fail on synthetic results that have the fault for which they look.</summary>
public sealed class FailingClaimTests
{
    private const int Nside = 128;

    /// <summary>The residual that the spinning plate leaves.</summary>
    private const double ResidualMicroK = 0.4;

    private static readonly Field Patch = CreateField();

    private static readonly FieldMap[] Skies =
    [
        .. Enumerable.Range(1, 3).Select(seed =>
            Patch.Extract(GaussianSky.Map(ModelSpectra.Cmb(2 * Nside), Nside, seed))),
    ];

    [Theory]
    [InlineData(1, true)]
    [InlineData(0.95, false)]
    [InlineData(1.05, false)]
    [InlineData(double.NaN, false)]
    public void The_transfer_claim_fails_on_a_wrong_gain(double gain, bool holds) =>
        Assert.Equal(holds, Claims(gain).Transfer().Holds);

    [Fact]
    public void A_white_residual_is_not_greatest_on_large_scales() => Assert.False(Claims(1).LargeScales().Holds);

    [Theory]
    [InlineData(1e-6, true)]
    [InlineData(0.5, false)]
    public void PCG_is_not_faster_if_it_stalls_short_of_the_solution(double residual, bool holds)
    {
        static SolverHistory StuckAt(double microK) =>
            new("", [.. Enumerable.Repeat(new FieldMap([0], [microK], [microK]), 80)], []);

        Assert.Equal(holds, ConvergenceStudy.PcgIsFaster(StuckAt(1), StuckAt(0), noiseMicroK: 1, residual).Holds);
    }

    /// <summary>The spinning plate has this gain. Sky rotation has a gain of 1 and a far larger residual.</summary>
    private static ModulationClaims Claims(double gain)
    {
        var random = new Random(1);
        Recovery Recover(FieldMap sky, double itsGain, double rmsMicroK)
        {
            double[] Observe(double[] values) =>
                Array.ConvertAll(values, value => itsGain * value + Normal.Sample(random, 0, rmsMicroK));
            return Recovery.Of("", Patch, new FieldMap(sky.I, Observe(sky.Q), Observe(sky.U)), sky);
        }

        var skies = Array.ConvertAll(
            Skies, sky => new[] { Recover(sky, 1, 5 * ResidualMicroK), Recover(sky, gain, ResidualMicroK) });
        return new(skies, skies[0][1], skies[0][1], skies[0][0], Patch.Multipoles, Patch.Modes);
    }

    /// <summary>A quarter of a HEALPix base pixel, which at 860 deg² is about the shallow field's size.</summary>
    private static Field CreateField()
    {
        int[] pixels = [.. Enumerable.Range(4 * Nside * Nside, Nside * Nside / 4)];
        var zeros = new double[pixels.Length];
        return new Field(new SolvedMap
        {
            Nside = Nside,
            NestedPixels = pixels,
            I = zeros,
            Q = zeros,
            U = zeros,
            Hits = Array.ConvertAll(pixels, _ => 1L),
            Covariance = [],
            ReciprocalCondition = zeros,
        });
    }
}
