using System.Numerics;
using CsCheck;
using PolActors.Readout.Optics;

namespace PolActors.Readout.Tests.Optics;

public class OpticalPathTests
{
    private static readonly double FwhmPerSigma = Math.Sqrt(8 * Math.Log(2));

    // So low that the CMB's spectrum is flat across it.
    private static readonly Bandpass RadioBand = Bandpass.Flat(0.2, 0.08);

    [Fact]
    public void An_elliptical_beam_has_a_Gaussians_window() =>
        Gen.Select(Gen.Double[0, 0.5], Gen.Double[-90, 90], Gen.Double[-0.2, 0.2], Gen.Double[-0.2, 0.2]).Check(given =>
        {
            var (ellipticity, angleDeg, kx, ky) = given;
            var beam = new Beam(10) { Ellipticity = ellipticity, AngleDeg = angleDeg, ShiftArcmin = (1, -2) };
            var window = new OpticalPath(beam, null, null).Rays(60).Aggregate(Complex.Zero, (sum, ray) =>
                sum + Complex.FromPolarCoordinates(ray.II, (kx * ray.XArcmin) + (ky * ray.YArcmin)));
            var ((sin, cos), ratio) = (double.SinCosPi(angleDeg / 180), (1 + ellipticity) / (1 - ellipticity));
            var k2 = (ratio * Math.Pow((kx * cos) + (ky * sin), 2)) + (Math.Pow((ky * cos) - (kx * sin), 2) / ratio);
            var expected = Complex.FromPolarCoordinates(
                Math.Exp(-k2 * Math.Pow(10 / FwhmPerSigma, 2) / 2), kx - (2 * ky));
            Assert.InRange((window - expected).Magnitude, 0, 2e-4);
        });

    [Theory]
    [InlineData("Clover", 0.640213)]
    [InlineData("Bimodal", 0.942085)]
    [InlineData("Copolar", 1)]
    public void A_cross_polar_beam_lowers_the_efficiency_by_its_solid_angle(string shape, double solidAngleRatio)
    {
        var beam =
            new Beam(10) { Ellipticity = 0.1, CrossPolar = 0.1, CrossShape = Enum.Parse<CrossPolarShape>(shape) };
        var rays = new OpticalPath(beam, null, Bandpass.Default).Rays(60);

        Assert.Equal((1 - (0.1 * solidAngleRatio)) / (1 + (0.1 * solidAngleRatio)), rays.Sum(ray => ray.QQ), 1e-4);
    }

    [Fact]
    public void A_band_averages_a_plates_retardance_to_a_sinc()
    {
        var ray = Assert.Single(new OpticalPath(null, new HalfWavePlate(), RadioBand).Rays(60));

        Assert.Equal(1, ray.QQ, 1e-12);
        Assert.Equal(-double.SinPi(0.2) / (0.2 * Math.PI), ray.UU, 1e-6);
    }

    [Fact]
    public void A_band_averages_a_diffracted_beams_variance_as_the_inverse_square_of_frequency() => Assert.Equal(
        1 / (0.8 * 1.2),
        new OpticalPath(new Beam(FwhmPerSigma), null, RadioBand).Rays(60)
            .Sum(ray => ray.II * ray.XArcmin * ray.XArcmin),
        1e-3);

    [Fact]
    public void A_measured_band_is_linear_between_its_points()
    {
        var triangle = new Bandpass([100, 110, 160], [0, 1, 0]);

        Assert.Equal(30e9, triangle.WidthHz, 1);
        Assert.Equal(370e9 / 3, triangle.CentreHz, 1);
    }
}
