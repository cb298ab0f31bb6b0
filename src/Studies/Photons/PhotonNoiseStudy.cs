using PolActors.Studies.Running;

namespace PolActors.Studies.Photons;

/// <summary>The paper's appendix A on photon noise, against counted photons and an emulated board.</summary>
internal sealed class PhotonNoiseStudy : IStudy
{
    public const double FrequencyHz = 145e9, Efficiency = 0.3;

    public string Name => "photon-noise";

    public string Title => "Photon noise";

    public Task<StudyResult> RunAsync(StudyContext context)
    {
        var (modes, hours) = context.IsPaperSize ? (4_000_000, 10) : (200_000, 1);
        var counter = new PhotonCounter(modes, context.Seed);
        Func<(Claim[] Claims, Html Section)>[] trials =
        [
            () => RadiometerTrial.Run(counter),
            () => PairTrial.Count(counter),
            () => PairTrial.Emulate(context, hours),
        ];
        var results = trials.Select((trial, index) =>
        {
            context.Interrupt.ThrowIfCancellationRequested();
            context.Display.Report("Counting photons", (double)index / trials.Length);
            return trial();
        }).ToArray();
        return Task.FromResult(new StudyResult(
            FormattableString.Invariant($"Thermal light at 145 GHz, with η = {Efficiency}. Photons are counted in ")
            + FormattableString.Invariant($"{modes:N0} modes for each point, and a board is emulated for {hours} h."),
            [.. results.SelectMany(result => result.Claims)],
            [.. results.Select(result => result.Section)]));
    }
}
