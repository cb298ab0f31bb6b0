using PolActors.Mapping.Operators;
using PolActors.Mapping.Steps;
using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>The first step of a solve: which pixels the run touches.</summary>
internal static class PixelCoverage
{
    public static async Task<PixelSet> FindAsync(IStepRunner runner)
    {
        var total = await runner.PerformAsync(new CoverageStep());
        var pixels = PixelSet.Union(runner.Run.Nside, total.Reports.Select(report => report.Pixels!));
        if (pixels.Count == 0)
        {
            throw new InputException(
                "no sample has valid pointing. Check that [pointing] names the right fields, in degrees.");
        }

        int[] counts = [.. total.Reports.Select(report => report.Pixels!.Length)];
        runner.MakeRoomFor(new PixelCounts(pixels.Count, counts.Max(), counts.Sum(count => (long)count)));
        return pixels;
    }
}
