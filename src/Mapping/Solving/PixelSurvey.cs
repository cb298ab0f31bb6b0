using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>The first step of a solve: which pixels the run touches.</summary>
internal static class PixelSurvey
{
    /// <summary>What a pixel costs in the solver's maps, sums and matrices.</summary>
    private const int BytesPerPixel = 800;

    public static async Task<PixelSet> FindAsync(IStepRunner runner)
    {
        var total = await runner.PerformAsync(new SurveyStep());
        var pixels = PixelSet.Union(runner.Run.Nside, total.Reports.Select(report => report.Pixels!));
        if (pixels.Count == 0)
        {
            throw new InputException(
                "no sample has valid pointing. Check that [pointing] names the right fields, in degrees.");
        }

        var (neededMb, leftMb) = ((long)pixels.Count * BytesPerPixel / 1e6, Math.Max(0, runner.BytesForMaps) / 1e6);
        return neededMb <= leftMb
            ? pixels
            : throw new InputException(
                $"at nside {runner.Run.Nside} the run covers {pixels.Count:N0} pixels, which need {neededMb:N0} MB, "
                + $"and {leftMb:N0} MB is left for them. Lower --nside, or allow more memory.");
    }
}
