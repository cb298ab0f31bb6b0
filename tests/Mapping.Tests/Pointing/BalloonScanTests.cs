using PolActors.Mapping.Pointing;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Tests.Pointing;

public sealed class BalloonScanTests
{
    [Theory]
    [InlineData(-78, -45)]
    [InlineData(34, 10)]
    [InlineData(0, -60)]
    public void AStareStaysOnItsFieldAndTurnsByTheParallacticAngle(double latitudeDeg, double decDeg)
    {
        var stare = new ScanSettings
        {
            LatitudeDeg = latitudeDeg,
            DecDeg = decDeg,
            ThrowDeg = 0,
            ElevationSteps = 1,
            DayS = 360,
        };
        double[] ra = new double[361], dec = new double[361], angle = new double[361];

        new BalloonScan(stare, sampleRateHz: 1).Point(0, ra, dec, angle);

        var (sinDec, cosDec) = double.SinCosPi(decDeg / 180);
        for (var hourDeg = 0; hourDeg <= 360; hourDeg++)
        {
            var (sin, cos) = double.SinCosPi(hourDeg / 180.0);
            var parallacticDeg = 180 * double.Atan2Pi(sin, double.TanPi(latitudeDeg / 180) * cosDec - sinDec * cos);
            Assert.Equal(stare.RaDeg, ra[hourDeg], 1e-6);
            Assert.Equal(decDeg, dec[hourDeg], 1e-6);
            Assert.Equal(0, Math.IEEERemainder(angle[hourDeg] - parallacticDeg, 360), 1e-6);
        }
    }

    [Fact]
    public void FromThePoleSweepsAreInRaAndStepsInDec()
    {
        var scan = new ScanSettings { LatitudeDeg = -90, DecDeg = -50, ElevationSteps = 3, PeriodS = 20 };
        double[] ra = new double[60], dec = new double[60], angle = new double[60];

        new BalloonScan(scan, sampleRateHz: 1).Point(0, ra, dec, angle);

        Assert.Equal([-50, -60, -60, -50, -40, -40], dec.Chunk(10).Select(sweep => Math.Round(sweep[5], 6)));
        Assert.Equal(scan.ThrowDeg / double.CosPi(1 / 3.0), Math.Abs(ra[20] - ra[10]), 1e-6);
    }
}
