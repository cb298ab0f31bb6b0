using System.Numerics;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;
using PolActors.Numerics.Simd;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Tests.Pointing;

public sealed class DetectorPointingTests
{
    [FactNeeding(Needs.Healpy, Needs.PyGetData, Needs.Scipy)]
    public async Task Pixels_and_angles_are_those_of_the_reference_survey()
    {
        var cases = await Python.JsonAsync<Case[]>("""
            import json, sys, healpy as hp, numpy as np
            sys.dont_write_bytecode = True
            sys.path.insert(0, sys.argv[1])
            from survey import detector_pointing
            rng, cases, n = np.random.default_rng(2), [], 2003
            for nside, offset, has_plate in ((8192, (0.15, -0.75), False), (1024, (-20, 35), True), (1, (0, 1), False),
                                             (128, (0, 0), True)):
                ra, dec, angle, plate = (rng.uniform(-most, most, n) for most in (720, 89.99, 400, 1e6))
                seen_ra, seen_dec, psi = detector_pointing(
                    *np.radians([ra, dec, angle]), np.radians(plate) if has_plate else None, offset, 31.0)
                arrays = dict(
                    ra=ra, dec=dec, angle=angle, plate=plate[:n * has_plate], offset=np.array(offset), psi=psi,
                    pixel=hp.ang2pix(nside, np.pi / 2 - seen_dec, seen_ra, nest=True))
                cases.append(dict(nside=nside, **{name: a.tolist() for name, a in arrays.items()}))
            print(json.dumps(cases))
            """, Repository.Reference());

        foreach (var known in cases)
        {
            var offset = new FocalPlaneOffset(known.Offset[0], known.Offset[1]);
            var (pixels, cos, sin) = Point(offset, known.Nside, known.Ra, known.Dec, known.Angle, known.Plate);

            Assert.Equal(known.Pixel, pixels);
            var turn = PolarizationRotation.Of(31, behindPlate: known.Plate.Length > 0);
            Assert.All(known.Psi, (psi, k) =>
            {
                var own = turn.Apply(cos[k], sin[k]);
                Assert.Equal(Math.Cos(2 * psi), own.Cos2Psi, 2e-7);
                Assert.Equal(Math.Sin(2 * psi), own.Sin2Psi, 2e-7);
            });
        }
    }

    [Fact]
    public void With_the_x_axis_north_the_y_axis_points_east()
    {
        var (pixels, cos, _) = Point(new FocalPlaneOffset(0, 10), 1024, [20.01], [0.01], [0], []);

        Assert.Equal(Healpix.NestedPixel(1024, 30.01, 0.01), pixels[0]);
        Assert.Equal(1, cos[0], 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void Invalid_samples_have_no_pixel_and_spare_their_neighbours(double xDeg)
    {
        var (pixels, cos, sin) = Point(
            new FocalPlaneOffset(xDeg, 0),
            64,
            ra: [double.NaN, 1, 1, 1, 1, 1, 1e300, 1],
            dec: [0, 90.001, double.NaN, 0, 0, 90, -90, 89.5],
            angle: [0, 0, 0, double.PositiveInfinity, 0, 0, 0, 0],
            plate: [0, 0, 0, 0, double.NaN, 0, 0, 0]);

        Assert.All(
            pixels[..5], (pixel, k) => Assert.Equal((DetectorPointing.NoPixel, 0f, 0f), (pixel, cos[k], sin[k])));
        Assert.All(pixels[5..], pixel => Assert.InRange(pixel, 0, Healpix.PixelCount(64) - 1));
        Assert.All(cos[5..].Zip(sin[5..], float.Hypot), length => Assert.Equal(1, length, 1e-6));
    }

    [Fact]
    public void The_vector_arctangent_is_good_to_rounding()
    {
        for (var angle = -3.1415; angle < Math.PI; angle += 1e-3)
        {
            var (y, x) = Math.SinCos(angle);
            Assert.Equal(Math.Atan2(y, x), AngleLanes.Atan2(Vector.Create(y), Vector.Create(x))[0], 1e-15);
        }
    }

    private static (int[] Pixels, float[] Cos, float[] Sin) Point(
        FocalPlaneOffset offset, int nside, double[] ra, double[] dec, double[] angle, double[] plate)
    {
        var boresight = new Boresight();
        boresight.Load(ra, dec, angle, plate);
        var (pixels, cos, sin) = (new int[ra.Length], new float[ra.Length], new float[ra.Length]);
        DetectorPointing.Compute(boresight, offset, nside, pixels, cos, sin);
        return (pixels, cos, sin);
    }

    private sealed record Case(
        int Nside,
        double[] Offset,
        double[] Ra,
        double[] Dec,
        double[] Angle,
        double[] Plate,
        int[] Pixel,
        double[] Psi);
}
