namespace PolActors.Studies.Surveys;

internal static class Histograms
{
    private const int BinCount = 31;
    private const double HalfRangeInRms = 4;

    /// <summary>Each set's bins scale with its rms, and its area is normalized to 1.</summary>
    public static Html Draw(string caption, string quantity, IEnumerable<(string Name, double[] MicroK)> sets) =>
        LinePlot.Draw(
            caption,
            new PlotAxis($"{quantity} (µK)"),
            new PlotAxis("Share of the pixels in 1 µK", IsLogarithmic: true),
            [.. sets.Select(set => Density(set.Name, set.MicroK))]);

    private static Curve Density(string name, double[] values)
    {
        var halfRange = Math.Max(HalfRangeInRms * values.RootMeanSquare(), 1e-12);
        var histogram =
            new Histogram(values.Where(value => Math.Abs(value) < halfRange), BinCount, -halfRange, halfRange);
        Bucket[] bins = [.. Enumerable.Range(0, BinCount).Select(bin => histogram[bin])];
        return new Curve(
            name,
            [.. bins.Select(bin => (bin.LowerBound + bin.UpperBound) / 2)],
            [.. bins.Select(bin => bin.Count / bin.Width / values.Length)]);
    }
}
