using PolActors.Numerics;
using PolActors.Numerics.Fitting;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Polarimetry;

/// <summary>Finds the dropouts of a sweep, even if they are a third of it and lie together.</summary>
internal static class SweepOutliers
{
    private const int Trials = 200;
    private const int Rounds = 5;
    private const int MaxJudges = 500;
    private const double RejectBeyond = 5;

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
        // Rousseeuw's least median of squares, over curves through three points.
        var random = new SeededRandom(points.Length);
        var judges = points.Where((_, i) => i % (1 + points.Length / MaxJudges) == 0).ToList();
        var rank = Math.Min(judges.Count / 2 + 2, judges.Count - 1);
        var terms = Enumerable.Range(0, Trials)
            .Select(_ => Terms([.. Enumerable.Range(0, 3).Select(_ => points[random.Next(points.Length)])]))
            .MinBy(trial => judges.Select(p => Math.Abs(p.Signal - Curve(trial, p.AngleDeg))).Order().ElementAt(rank))!;
        for (var round = 0; round < Rounds; round++)
        {
            points = Array.ConvertAll(points, point => point with { Fitted = Curve(terms, point.AngleDeg) });
            var limit = RejectBeyond * (1 + 10.0 / points.Length);
            var scatter = RobustStatistics.Scatter(points.Select(point => point.Signal - point.Fitted));

            // A source that flickers scatters the high points most. A miss of under 1% is never a dropout.
            var peak = points.Max(point => Math.Abs(point.Fitted));
            var share =
                RobustStatistics.Scatter(
                    points.Select(p => (p.Signal - p.Fitted) / Math.Max(Math.Abs(p.Fitted), peak / 4)));
            points = Array.ConvertAll(points, point => point with
            {
                IsRejected = Math.Abs(point.Signal - point.Fitted)
                    > Math.Max(limit * Math.Max(scatter, share * Math.Abs(point.Fitted)), 0.01 * peak),
            });
            terms = Terms(Array.FindAll(points, point => !point.IsRejected));
        }

        return points;
    }
}
