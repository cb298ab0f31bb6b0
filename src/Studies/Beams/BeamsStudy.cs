using PolActors.Studies.Running;

namespace PolActors.Studies.Beams;

/// <summary>What a cross-polar beam costs, and what unequal beams leak.</summary>
internal sealed class BeamsStudy : IStudy
{
    public string Name => "beams";

    public string Title => "Polarized beams";

    public async Task<StudyResult> RunAsync(StudyContext context)
    {
        var survey = new BeamSurvey(context);
        context.Display.Report("Cross-polar beams", 0);
        var efficiency = await new CrossPolarTrial(survey).RunAsync();
        context.Display.Report("Unequal beams", 0.6);
        var leakage = await new MismatchTrial(survey).RunAsync();
        return new StudyResult(
            FormattableString.Invariant($"Two pairs with 5% leakage scan a sky of plane waves for {survey.Hours} h ")
            + "through each beam, with little noise. The map-maker is told that the noise is white, "
            + "and nothing of the beams.",
            [.. efficiency.Claims, .. leakage.Claims],
            [efficiency.Section, leakage.Section]);
    }
}
