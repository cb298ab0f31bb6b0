using PolActors.Numerics;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Polarimetry;

/// <summary>
/// Rejects dropouts, even a contiguous third of a sweep, by least median of squares (Rousseeuw 1984, JASA 79, 871) and
/// then sigma clipping.
/// </summary>
internal static class SweepOutliers
{
    private const int Trials = 200; // If a third of the points are bad, the odds that all trials fail are 10⁻³⁰.
    private const int Rounds = 5, MaxScoredPoints = 500;
    private const double ClipSigmas = 5, MinDropoutOfPeak = 0.01; // Conventions.

    /// <summary>The columns of a + b cos 2θ + c sin 2θ.</summary>
    public static double[][] Columns(IReadOnlyList<SweepPoint> points) =>
    [
        [.. points.Select(_ => 1.0)],
        [.. points.Select(point => double.CosPi(point.AngleDeg / 90))],
        [.. points.Select(point => double.SinPi(point.AngleDeg / 90))],
    ];

    public static double Curve(double[] terms, double angleDeg) =>
        terms[0] + terms[1] * double.CosPi(angleDeg / 90) + terms[2] * double.SinPi(angleDeg / 90);

    public static double[] Terms(IReadOnlyList<SweepPoint> points) =>
        new NormalEquations(Columns(points)).Solve([.. points.Select(point => point.Signal)]);

    public static SweepPoint[] Marked(SweepPoint[] points)
    {
        // Each trial is the curve through three random points.
        var random = new SeededRandom(points.Length);
        var scored = points.Where((_, i) => i % (1 + points.Length / MaxScoredPoints) == 0).ToList();
        var rank = Math.Min(scored.Count / 2 + 2, scored.Count - 1);
        var terms = Enumerable.Range(0, Trials)
            .Select(_ => Terms([.. Enumerable.Range(0, 3).Select(_ => points[random.Next(points.Length)])]))
            .MinBy(trial => scored.Select(p => Math.Abs(p.Signal - Curve(trial, p.AngleDeg))).Order().ElementAt(rank))!;
        for (var round = 0; round < Rounds; round++)
        {
            points = Array.ConvertAll(points, point => point with { Fitted = Curve(terms, point.AngleDeg) });
            var limit = ClipSigmas * (1 + 10.0 / points.Length);
            var scatter = RobustStatistics.Scatter(points.Select(point => point.Signal - point.Fitted));

            // A flickering source scatters the high points most, so the limit also scales with the signal.
            var peak = points.Max(point => Math.Abs(point.Fitted));
            var relativeScatter =
                RobustStatistics.Scatter(
                    points.Select(p => (p.Signal - p.Fitted) / Math.Max(Math.Abs(p.Fitted), peak / 4)));
            points = Array.ConvertAll(points, point => point with
            {
                IsRejected = Math.Abs(point.Signal - point.Fitted) > Math.Max(
                    limit * Math.Max(scatter, relativeScatter * Math.Abs(point.Fitted)), MinDropoutOfPeak * peak),
            });
            terms = Terms(Array.FindAll(points, point => !point.IsRejected));
        }

        return points;
    }
}
