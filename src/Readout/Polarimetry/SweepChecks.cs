using System.Numerics;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Polarimetry;

/// <summary>The faults of a sweep that need no fit to be seen.</summary>
internal static class SweepChecks
{
    private const int MinPoints = 6;
    private const double MinCoverageDeg = 89;
    private const double MinPlateauDeg = 8;

    /// <summary>An angle modulo 180°, from 0 to 180.</summary>
    public static double Folded(double angleDeg) => (angleDeg % 180 + 180) % 180;

    public static FitWarning? Coverage(IReadOnlyList<SweepPoint> points)
    {
        var angles = points.Select(point => Folded(Math.Round(point.AngleDeg, 1))).Order().ToList();
        var gaps = angles.Select((angle, i) => i == 0 ? angle + 180 - angles[^1] : angle - angles[i - 1]).ToList();
        if (points.Count < MinPoints || gaps.Count(gap => gap > 0.01) < 3)
        {
            return FitWarning.TooLittleCoverage(
                $"Too little coverage: a fit needs {MinPoints} good points, at three angles or more within 180°.");
        }

        return 180 - gaps.Max() is var covered and < MinCoverageDeg
            ? FitWarning.TooLittleCoverage($"Too little coverage: the sweep spans {covered:g3}°, and a fit needs 90°.")
            : null;
    }

    /// <summary>A top that is flat over more degrees than a cosine's could be.</summary>
    /// <param name="side">1 to look at the highest signal, and −1 at the lowest.</param>
    public static FitWarning? Plateau(IReadOnlyList<SweepPoint> points, int side)
    {
        var (rail, floor) = (points.Max(point => side * point.Signal), points.Min(point => side * point.Signal));
        var flat = points.Where(point => side * point.Signal >= rail - 1e-3 * (rail - floor)).ToList();
        var centreDeg = flat.Aggregate(Complex.Zero, (sum, point) =>
            sum + Complex.FromPolarCoordinates(1, double.DegreesToRadians(2 * point.AngleDeg))).Phase * 90 / Math.PI;
        double Distance(SweepPoint point) => Math.Abs(Math.IEEERemainder(point.AngleDeg - centreDeg, 180));

        var reachDeg = flat.Max(Distance);

        // Two angles that straddle a sound peak read alike, however often they are visited.
        var isFlat = flat.DistinctBy(point => Folded(Math.Round(point.AngleDeg))).Count() >= 3
            && reachDeg >= MinPlateauDeg
            && flat.Count >= 0.7 * points.Count(point => Distance(point) <= reachDeg);

        // A run of dropouts is flat too, but the signal jumps to it.
        var next = points.Except(flat).Select(point => side * point.Signal).DefaultIfEmpty(floor).Max();
        var isApproached = rail - next < 0.1 * (rail - floor) || Math.Abs(rail) >= Math.Abs(floor);
        var isNearZero = Math.Abs(rail) < 0.5 * Math.Abs(floor) && flat.TrueForAll(point => point.IsRejected);
        return isFlat && isApproached && !isNearZero
            ? FitWarning.Saturated(
                $"Saturated: {flat.Count} of {points.Count} points sit at the rail, {side * rail:g5}. Lower the gain.")
            : null;
    }
}
