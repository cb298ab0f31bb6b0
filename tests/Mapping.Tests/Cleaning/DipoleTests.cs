using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Cleaning;

public sealed class DipoleTests
{
    private static readonly double[] Gains = [1.2, 1.05, 0.9, 1.1];
    private static readonly SolveOptions Calibrating = new() { CalibratesOnDipole = true };

    [Fact]
    public void The_dipole_is_kept_out_of_the_map_and_the_noise()
    {
        var survey = Survey(skyK: 0, [1, 1, 1, 1]);
        static double PeakPsd(MapResult result) => result.Chunks[0].Channels.Max(each => each.Spectrum!.Psd.Max());

        // Whole pixels cannot hold the dipole, so what is left of it shows as noise.
        var left = SerialSolve.Run(survey.InChunks(2), new SolveOptions { SkyModel = SkyModel.Constant });
        var subtracted = SerialSolve.Run(Subtracting(survey));

        Assert.InRange(Swing(subtracted), 0, 5e-6);
        Assert.InRange(PeakPsd(subtracted) / PeakPsd(left), 0, 1e-2);
    }

    [Fact]
    public void Gains_come_back_within_their_errors_and_are_applied()
    {
        var run = Subtracting(Survey(skyK: 2e-6, Gains));

        var result = SerialSolve.Run(run, Calibrating);

        Assert.True(result.Calibration!.IsApplied);
        Assert.All(result.Calibration.Gains.Zip(Gains), each =>
        {
            Assert.InRange(each.First.Error, 1e-5, 0.02);
            Assert.InRange(each.First.Value - each.Second, -3 * each.First.Error, 3 * each.First.Error);
        });
        Assert.InRange(Swing(result), 0, 1e-5);
        Assert.Equal(result.Stokes(), SerialSolve.Run(new UncachedRunner(run), Calibrating).Stokes());
    }

    [Fact]
    public void A_sky_that_outshines_the_dipole_leaves_the_gains_alone()
    {
        var run = Subtracting(Survey(skyK: 3e-3, Gains));

        var result = SerialSolve.Run(run, Calibrating);

        Assert.Contains(result.Warnings, warning => warning.StartsWith("this scan cannot", StringComparison.Ordinal));
        Assert.Equal(SerialSolve.Run(run).Stokes(), result.Stokes());
    }

    private static double Swing(MapResult result) => result.Map.I.Where(double.IsFinite).Max(Math.Abs);

    private static ChunkedRun Subtracting(ToySurvey survey) =>
        new(survey, ToySurvey.Nside, survey.InChunks(2).Ranges, new() { SubtractsDipole = true });

    /// <summary>The dipole is added by spherical trigonometry, apart from the product's vectors.</summary>
    private static ToySurvey Survey(double skyK, double[] gains)
    {
        var survey = new ToySurvey(16_000, TransferFunction.Flat, new NoiseModel(1e-6, 0.1, 1.5), skyK: skyK);
        var (sinApex, cosApex) = double.SinCosPi(-6.944 / 180);
        foreach (var (index, channel) in survey.Instrument.Channels.Index())
        {
            var (sinAway, cosAway) = double.SinCosPi(channel.Offset.YDeg / 180);
            for (var t = 0; t < survey.SampleCount; t++)
            {
                var (sinDec, cosDec) = double.SinCosPi(survey.DecDeg[t] / 180);
                var (sinBearing, cosBearing) = double.SinCosPi((survey.AngleDeg[t] + 90) / 180);
                var sinSeen = sinDec * cosAway + cosDec * sinAway * cosBearing;
                var raRad = double.DegreesToRadians(survey.RaDeg[t] - 167.942)
                    + Math.Atan2(sinBearing * cosDec * sinAway, cosAway - sinDec * sinSeen);
                var kelvin =
                    3362.08e-6 * (sinSeen * sinApex + Math.Sqrt(1 - sinSeen * sinSeen) * cosApex * Math.Cos(raRad));
                survey.Volts[index][t] = gains[index] * (survey.Volts[index][t] + channel.VoltsPerK * kelvin);
            }
        }

        return survey;
    }
}
