using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Studies.Running;
using PolActors.Studies.Surveys;

namespace PolActors.Studies.Modulation;

/// <summary>
/// The residuals in Q and U of signal-only maps, for each modulation scheme of the paper's section 3.6.
/// </summary>
internal sealed class ModulationStudy : IStudy
{
    /// <summary>The paper's values.</summary>
    private const double HighPassHz = 0.02, KernelCutHz = 0.07;

    /// <summary>Of the plate, so that Q becomes U.</summary>
    private const double StepDeg = 22.5;

    /// <summary>In units of the pixel noise. It is tight, as the residuals are far below that noise.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>A few large modes hold much of the residuals, so one small sky would rank schemes by chance.</summary>
    private const int SkyCount = 3;

    /// <summary>The polarization turns twice as fast as the plate.</summary>
    private static readonly PlateMotion Spinning = new(SpinHz: 0.35 / 2);

    private static readonly (string Name, PlateMotion? Plate)[] Schemes =
    [
        ("Sky rotation", null),
        ("Hourly steps", new(StepDeg: StepDeg, StepS: 3600)),
        ("Steps each scan", new(StepDeg: StepDeg, StepS: ShallowSurvey.SweepS)),
        ("350 mHz", Spinning),
    ];

    public string Name => "modulation";

    public string Title => "Modulation of the polarization";

    public async Task<StudyResult> RunAsync(StudyContext context)
    {
        var survey = ShallowSurvey.For(context);
        var (solves, skies) = (new List<MapResult>(), new List<Recovery[]>());
        Field? field = null;
        async Task<Recovery> RecoverAsync(
            string name, SkyMap sky, Instrument instrument, MapMethod method = MapMethod.General)
        {
            var streams = context.Simulate(instrument, sky, survey.Hours);
            solves.Add(await SolveAsync(context, streams, survey.MapNside, method));
            context.DeleteRuns();
            context.Display.Say($"{name}: {solves[^1].Iterations.Count} iterations");
            field ??= new Field(solves[0].Map);
            var truth = instrument.Emulator.ContinuousSky == false ? sky : PixelMeans(sky, solves[^1].Map);
            return Recovery.Of(name, field, solves[^1], truth);
        }

        var first = survey.Sky(SkyCount * context.Seed);
        while (skies.Count < (context.IsPaperSize ? 1 : SkyCount))
        {
            var sky = skies.Count == 0 ? first : survey.Sky(SkyCount * context.Seed + skies.Count);
            skies.Add(new Recovery[Schemes.Length]);
            foreach (var (k, (name, plate)) in Schemes.Index())
            {
                skies[^1][k] = await RecoverAsync(name, sky, survey.Instrument(isNoisy: false, plate));
            }
        }

        var pairs = await RecoverAsync("Pair differences", first, survey.Instrument(isNoisy: false), MapMethod.Pairs);

        // This control alone has a sky that is constant in pixels, which isolates the effect of pixelization.
        var spinning = survey.Instrument(isNoisy: false, Spinning);
        var flat = await RecoverAsync(
            "Flat pixels",
            PixelMeans(first, solves[0].Map),
            spinning with { Emulator = spinning.Emulator with { ContinuousSky = false } });
        var noisy = await RecoverAsync("With noise", first, survey.Instrument(isNoisy: true));
        var claims = new ModulationClaims(skies, pairs, flat, noisy, field!.Multipoles, field.Modes);
        return new StudyResult(
            $"{survey.Description} The streams hold signal alone, high-passed at {1000 * HighPassHz} mHz and weighed "
                + $"with kernels cut below {1000 * KernelCutHz} mHz. A step turns the plate by {StepDeg}°. "
                + "The field's mean Q and U are subtracted from every map and from the sky.",
            [.. claims.All, Convergence(solves)],
            [.. ModulationFigures.Of(field, [.. skies[0], pairs], flat)]);
    }

    private static SkyMap PixelMeans(SkyMap sky, SolvedMap map) =>
        new ContinuousSky(sky).PixelMeans(map.Nside, map.NestedPixels);

    private static Task<MapResult> SolveAsync(StudyContext context, ITimeStreams streams, int nside, MapMethod method)
    {
        var run = new ChunkedRun(streams, nside,
            ChunkRange.Cover(streams), new() { Method = method, HighPassHz = HighPassHz, KernelCutHz = KernelCutHz });
        return context.SolveAsync(
            run, new SolveOptions { Passes = 1, FixedNoise = ShallowSurvey.TrueNoise(run), Tolerance = Tolerance });
    }

    private static Claim Convergence(List<MapResult> solves) => new(
        "The residuals are those of the least-squares maps, and not of solves that stopped short.",
        $"{solves.Count(solve => solve.Outcome == SolveOutcome.Converged)} of {solves.Count} solves converged to "
            + $"{Tolerance} of the pixel noise, in at most {solves.Max(solve => solve.Iterations.Count)} iterations.",
        solves.All(solve => solve.Outcome == SolveOutcome.Converged))
    {
        IsOurs = true,
    };
}
