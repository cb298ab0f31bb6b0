using System.Numerics;
using PolActors.Numerics.Simd;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Pointing;

/// <summary>
/// A gondola that follows a field across the sky, sweeps it in azimuth at a steady speed, and steps in elevation at
/// each turn. The focal plane's x axis points to the zenith, so its position angle is the parallactic angle. The
/// pointing depends on time alone, so any block can be made on its own.
/// </summary>
internal sealed class BalloonScan(ScanSettings settings, double sampleRateHz)
{
    private const double DegreesPerRadian = 180 / Math.PI;

    private readonly (double Sin, double Cos) _latitude = double.SinCosPi(settings.LatitudeDeg / 180);
    private readonly (double Sin, double Cos) _centreDec = double.SinCosPi(settings.DecDeg / 180);

    /// <summary>Fills three spans of one length with the boresight, from a sample that may be negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Point(long firstSample, Span<double> raDeg, Span<double> decDeg, Span<double> angleDeg)
    {
        for (var done = 0; done < raDeg.Length; done += Vector<double>.Count)
        {
            var timeS = Vector.CreateSequence<double>(firstSample + done, 1) / sampleRateHz;
            var hourAngleDeg = Vector.Create(settings.HourAngleDeg) + timeS * (360 / settings.DayS);
            var (azimuthDeg, elevationDeg) = Aim(hourAngleDeg, sweeps: timeS * (2 / settings.PeriodS));
            var (sinAz, cosAz) = AngleLanes.SinCosDeg(azimuthDeg);
            var (sinEl, cosEl) = AngleLanes.SinCosDeg(elevationDeg);

            var toPole = _latitude.Sin * sinEl + _latitude.Cos * cosEl * cosAz;
            var toMeridian = _latitude.Cos * sinEl - _latitude.Sin * cosEl * cosAz;
            var toWest = -cosEl * sinAz;
            var ra = Vector.Create(settings.RaDeg) + hourAngleDeg - Atan2Deg(toWest, toMeridian);
            var angle = Atan2Deg(-_latitude.Cos * sinAz, _latitude.Sin * cosEl - _latitude.Cos * sinEl * cosAz);
            Store(ra - 360 * Vector.Floor(ra / 360), raDeg[done..]);
            Store(Atan2Deg(toPole, Length(toMeridian, toWest)), decDeg[done..]);
            Store(angle, angleDeg[done..]);
        }
    }

    private static Vector<double> Atan2Deg(Vector<double> y, Vector<double> x) =>
        AngleLanes.Atan2(y, x) * DegreesPerRadian;

    private static Vector<double> Length(Vector<double> x, Vector<double> y) => Vector.SquareRoot(x * x + y * y);

    // −1 at even numbers and +1 at odd ones.
    private static Vector<double> Triangle(Vector<double> x) =>
        2 * Vector.Abs(x - 2 * Vector.Round(x / 2)) - Vector<double>.One;

    private static void Store(Vector<double> values, Span<double> destination)
    {
        for (var lane = 0; lane < Math.Min(Vector<double>.Count, destination.Length); lane++)
        {
            destination[lane] = values[lane];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Vector<double> AzimuthDeg, Vector<double> ElevationDeg) Aim(
        Vector<double> hourAngleDeg, Vector<double> sweeps)
    {
        var (sinHour, cosHour) = AngleLanes.SinCosDeg(hourAngleDeg);
        var north = Vector.Create(_latitude.Cos * _centreDec.Sin) - _latitude.Sin * _centreDec.Cos * cosHour;
        var east = -_centreDec.Cos * sinHour;
        var up = Vector.Create(_latitude.Sin * _centreDec.Sin) + _latitude.Cos * _centreDec.Cos * cosHour;
        var elevationDeg = Atan2Deg(up, Length(north, east)) + ElevationOffsetDeg(Vector.Floor(sweeps));

        // The same throw on the sky takes more azimuth higher up, to a full turn at most.
        var cosElevation = Vector.Abs(AngleLanes.SinCosDeg(elevationDeg).Cos) + Vector.Create(1e-100);
        var reachDeg = Vector.Min(Vector.Create(settings.ThrowDeg / 2) / cosElevation, Vector.Create(180.0));
        return (Atan2Deg(east, north) + reachDeg * Triangle(sweeps), elevationDeg);
    }

    // A staircase that starts in the middle, and goes up and down with two sweeps at either end.
    private Vector<double> ElevationOffsetDeg(Vector<double> wholeSweeps)
    {
        var steps = settings.ElevationSteps;
        var reachDeg = steps == 1 ? 0 : settings.ElevationRangeDeg / 2 * steps / (steps - 1);
        return reachDeg * Triangle((wholeSweeps + Vector.Create(steps / 2 + 0.5)) / steps);
    }
}
