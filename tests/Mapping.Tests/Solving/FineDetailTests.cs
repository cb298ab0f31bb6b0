using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

public class FineDetailTests
{
    [Fact]
    public void A_smooth_sky_far_above_the_noise_keeps_its_brightness_and_gets_a_warning()
    {
        var survey = new ToySurvey(40000, TransferFunction.Flat, new NoiseModel(1e-7, 0.01, 1), 2, skyK: 0);
        for (var t = 0; t < survey.RaDeg.Length; t++)
        {
            // Slow and wide, so that each pixel takes many samples and the sky spans many pixels.
            (survey.RaDeg[t], survey.DecDeg[t]) = (80 + 40 * Math.Sin(t / 610.0), 25 * Math.Sin(t / 1570.0));
            foreach (var (channel, volts) in survey.Instrument.Channels.Zip(survey.Volts))
            {
                volts[t] += channel.VoltsPerK * SmoothSkyK(survey.RaDeg[t], survey.DecDeg[t]);
            }
        }

        var result = PlainSolve.Run(survey.InChunks());

        var solved = result.Map.NestedPixels.Zip(result.Map.I).Where(pixel => double.IsFinite(pixel.Second)).ToArray();
        var centres = solved.Select(pixel => Mapping.Sky.Healpix.Centre(ToySurvey.Nside, pixel.First));
        var (_, gain) = MathNet.Numerics.Fit.Line(
            [.. centres.Select(at => SmoothSkyK(at.RaDeg, at.DecDeg))], [.. solved.Select(pixel => pixel.Second)]);
        Assert.Equal(1, gain, 0.03);
        Assert.Contains(result.Warnings, warning => warning.Contains("Raise --nside"));
    }

    private static double SmoothSkyK(double raDeg, double decDeg) => 1e-2 * Math.Sin(raDeg / 15 + decDeg / 20);
}
