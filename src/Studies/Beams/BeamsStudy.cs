using MathNet.Numerics.LinearRegression;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Readout.Optics;
using PolActors.Studies.Running;

namespace PolActors.Studies.Beams;

/// <summary>The polarization efficiency of cross-polar beams, and the leakage from I of unequal beams.</summary>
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

/// <summary>Two pairs that scan a small field through given beams, and the maps made of it.</summary>
internal sealed class BeamSurvey(StudyContext context)
{
    public const double Leakage = 0.05, WaveK = 1e-4;

    private static readonly NoiseModel Noise = new(WaveK / 3000);

    /// <summary>The first two are a pair, and so are the last two.</summary>
    public static IReadOnlyList<PsbChannel> Channels { get; } =
        [Bolometer("A", 0), Bolometer("A", 90), Bolometer("B", 45), Bolometer("B", 135)];

    /// <summary>The paper simulates no beams, so its size is taken to be a longer run on finer pixels.</summary>
    public double Hours => context.IsPaperSize ? 2 : 0.15;

    public int Nside => context.IsPaperSize ? 512 : 256;

    /// <summary>The amplitudes a that minimize Σ (value − c − Σ aₖ templateₖ)², with a free constant c.</summary>
    public static double[] Amplitudes(IEnumerable<(double Value, double[] Templates)> points)
    {
        var known = points.Where(point => double.IsFinite(point.Value)).ToArray();
        return MultipleRegression.NormalEquations(
            [.. known.Select(point => point.Templates)], [.. known.Select(point => point.Value)], intercept: true)[1..];
    }

    public static double[] Amplitudes(SolvedMap map, double[] values, Func<SkyPosition, double[]> templates) =>
        Amplitudes(
            values.Zip(map.NestedPixels, (value, pixel) => (value, templates(Healpix.Centre(map.Nside, pixel)))));

    public ITimeStreams Observe(SkyMap sky, IEnumerable<Beam> beams, bool hasPlate = false) => context.Simulate(
        new Instrument(SampleRateHz: 40, Channels)
        {
            Emulator = new EmulatorSettings
            {
                Noise = new ChannelNoise(Noise),
                Effects = [.. beams],
                Plate = hasPlate ? new PlateMotion(SpinHz: 1.37) : null,
                Scan = new ScanSettings
                {
                    LatitudeDeg = -70,
                    ThrowDeg = 8,
                    PeriodS = 7,
                    ElevationRangeDeg = 8,
                    ElevationSteps = 37,
                    DayS = 3600 * Hours,
                },
            },
        },
        sky,
        Hours);

    public async Task<SolvedMap> MapAsync(ITimeStreams streams)
    {
        var run = new ChunkedRun(streams, Nside, ChunkRange.Cover(streams), new() { Method = MapMethod.Pairs });

        // The noise is known. An estimate would mostly measure the sky's far larger gradient within a pixel.
        var white = new ChannelSpectrum(0, new BinnedSpectrum([1, 10], [Noise.PsdAt(1), Noise.PsdAt(10)], [1, 1]));
        ChunkNoise[] noise =
        [
            .. run.Ranges.Select(range =>
                new ChunkNoise(range.FirstSample, range.SampleCount, [.. Channels.Select(_ => white)])),
        ];
        return (await context.SolveAsync(run, new SolveOptions { FixedNoise = noise, Passes = 1 })).Map;
    }

    private static PsbChannel Bolometer(string pair, int angleDeg) =>
        new($"{pair}{angleDeg}") { Pair = pair, AngleDeg = angleDeg, Leakage = Leakage };
}
