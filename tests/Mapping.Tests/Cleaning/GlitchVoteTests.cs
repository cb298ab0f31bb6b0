using PolActors.Mapping.Results;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Noise;
using static PolActors.Mapping.Tests.Solving.RasterSurvey;

namespace PolActors.Mapping.Tests.Cleaning;

public sealed class GlitchVoteTests
{
    private const double SampleNoiseK = 1e-4 * 5.48;

    private static readonly NoiseModel Noise = new(1e-4, 0.3, 1.5);

    [Theory]
    [InlineData(1, 3)]
    [InlineData(2, 3)]
    [InlineData(2, 30)]
    public void A_burst_that_the_other_passes_did_not_see_is_cut(int channels, double sigmaSamples)
    {
        int[] bursts = [9_330, 20_150, 26_620];
        var survey = new RasterSurvey(Noise, channels, sweeps: 96)
            .Add((_, t) => bursts.Sum(at => Math.Exp(-0.5 * Math.Pow((t - at) / sigmaSamples, 2))));

        var result = SerialSolve.Run(survey.Run(StokesSet.I));

        Assert.All(bursts, at => Assert.All(result.Chunks[0].Channels, channel =>
            Assert.Contains(channel.Glitches, glitch => glitch.Start < at && at < glitch.End)));

        // Left in, each would be a source of tenths of a kelvin.
        Assert.InRange(result.Map.I.Max(), 0, 5 * SampleNoiseK);
    }

    [Theory]
    [InlineData(1, 0.2, 0)]
    [InlineData(2, 0.12, 0)]
    [InlineData(2, 1.2, 0)]
    [InlineData(2, 0.3, 1)]
    public void Sources_are_kept_though_smaller_than_a_pixel_or_wholly_polarized(
        int channels, double fwhmDeg, double polarizedShare)
    {
        var random = new Random(2);
        double Place() => 10 * (random.NextDouble() - 0.5);
        var sources = Enumerable.Range(0, 12).Select(k => Source(0.02 * (1 + k), fwhmDeg, Place(), Place())).ToArray();
        double Sky(double x, double y) => sources.Sum(source => source(x, y));
        var survey = new RasterSurvey(Noise, channels, sweeps: 128);
        Array.Fill(survey.AngleDeg, 0);
        survey.AngleDeg.AsSpan(survey.AngleDeg.Length / 2).Fill(45);
        survey.Observe(Sky, (x, y) => polarizedShare * Sky(x, y));

        var result = SerialSolve.Run(survey.Run(polarizedShare > 0 ? StokesSet.Iqu : StokesSet.I));

        Assert.Equal((0, 0), (result.CountGlitches(lamps: false), result.CountGlitches(lamps: true)));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(4)]
    [InlineData(15)]
    public void Spikes_in_a_lone_channel_with_no_stated_time_constant_are_cut_with_their_tails(double decaySamples)
    {
        int[] spikes = [.. Enumerable.Range(0, 40).Select(k => 700 + 1237 * k)];
        var survey = new RasterSurvey(Noise, 1).Observe(Wave(3e-3, 6, 30));
        var clean = SerialSolve.Run(survey.Run(StokesSet.I)).Map;
        survey.Add((_, t) =>
            spikes.Where(at => at <= t).Sum(at => 90 * SampleNoiseK * Math.Exp((at - t) / decaySamples)));

        var result = SerialSolve.Run(survey.Run(StokesSet.I));

        Assert.InRange(result.CountGlitches(lamps: false), spikes.Length, spikes.Length + 2);
        Assert.All(result.Map.NestedPixels, (pixel, k) => Assert.Equal(
            clean.I[Array.IndexOf(clean.NestedPixels, pixel)],
            result.Map.I[k],
            4 * Math.Sqrt(result.Map.Covariance[6 * k])));
    }

    [Theory]
    [InlineData(0, 0, false)]
    [InlineData(0, 1, true)]
    [InlineData(1, 1, true)]
    [InlineData(2, 1, false)]
    public void Sky_needs_a_majority_once_a_vote_is_against_it(int forSky, int against, bool isGlitch) =>
        Assert.Equal(isGlitch, new Votes(forSky, against).IsGlitch);
}
