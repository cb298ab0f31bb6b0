using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;
using PolActors.Studies.Running;
using static System.FormattableString;

namespace PolActors.Studies.Noise;

/// <summary>Unpolarized air in the sums and the differences of pairs, as <c>map --method pairs</c> sees them.</summary>
internal sealed class CommonModeStudy : IStudy
{
    private const int Nside = 32;
    private const double Mismatch = 0.1;

    private static readonly NoiseModel Detector = new(2.3e-4, KneeHz: 0.05, Slope: 1.5);

    /// <summary>Kolmogorov turbulence, blown through the beam. It falls to a bolometer's white noise at 2 Hz.</summary>
    private static readonly NoiseModel Air = new(2.3e-4, KneeHz: 2, Slope: 8.0 / 3);

    private static readonly Band Windy = new(0.05, 0.5);
    private static readonly int[] Differences = [0, 2, 4, 6], Sums = [1, 3, 5, 7];

    public string Name => "common-mode";

    public string Title => "Common-mode rejection in a pair";

    public async Task<StudyResult> RunAsync(StudyContext context)
    {
        var (hours, b03) = (context.IsPaperSize ? 24 : 1, BuiltInInstruments.B03Like);
        var settings = b03.Emulator with { Noise = new ChannelNoise(Detector) };
        var done = 0;
        async Task<MapResult> MapAsync(ITimeStreams streams)
        {
            var result = await context.SolveAsync(
                new ChunkedRun(streams, Nside, ChunkRange.Cover(streams), new() { Method = MapMethod.Pairs }));
            context.Display.Report("maps", ++done / 3.0);
            return result;
        }

        var underAir = context.SimulateNoise(
            b03 with { Emulator = settings with { Effects = [new CommonNoise(Air)] } }, hours);
        var (windy, wrong) = (await MapAsync(underAir), await MapAsync(new Miscalibrated(underAir, Mismatch)));
        var calm = await MapAsync(context.SimulateNoise(b03 with { Emulator = settings }, hours));
        var spectra = new Spectra(
            MeanSpectrum.Of(windy.Chunks, Sums),
            MeanSpectrum.Of(windy.Chunks, Differences),
            MeanSpectrum.Of(calm.Chunks, Differences),
            MeanSpectrum.Of(wrong.Chunks, Differences));
        return new StudyResult(
            Invariant($"Four B03-like pairs, 7% flagged, for {hours} h on a blank sky, under unpolarized air whose ")
                + "power falls as f^(−8/3), and again with the same detector noise and no air.",
            Claims(spectra, PolarizedRms(windy.Map) / PolarizedRms(calm.Map)),
            [Figure(spectra)]);
    }

    private static double PolarizedRms(SolvedMap map) => Math.Sqrt(
        Enumerable.Range(0, map.Q.Length)
            .Select(p => map.Hits[p] * (map.Q[p] * map.Q[p] + map.U[p] * map.U[p])).Where(double.IsFinite).Average());

    private static Claim[] Claims(Spectra spectra, double mapRatio)
    {
        var (sum, difference, calm, wrong) = spectra;
        var (ofSum, ofDifference) = (Windy.Ratio(sum, calm, Detector), Windy.Ratio(difference, calm, Detector));
        var leak = (Windy.Ratio(wrong, calm, Detector) - ofDifference) / (ofSum - 1);
        var expected = Mismatch * Mismatch / 4;
        return
        [
            new(
                "Unpolarized atmosphere dominates a pair's sum.",
                Invariant($"Over {Windy}, the sum has {ofSum:N0} times the power of the detectors' noise (limit: 10)."),
                ofSum > 10) { Values = [("sum_over_detector_noise", ofSum)] },
            new(
                "The pair's difference rejects it.",
                Invariant($"There the difference has {ofDifference:0.000} times its power with no air (limit: 1.05), ")
                    + Invariant($"and lies {10 * Math.Log10(ofSum / ofDifference):0} dB below the sum."),
                ofDifference < 1.05) { Values = [("difference_over_detector_noise", ofDifference)] },
            new(
                "So the air does not reach the maps of Q and U.",
                Invariant($"Their noise is {mapRatio:0.000} times that with no air (limit: 1.1)."),
                mapRatio < 1.1) { IsOurs = true, Values = [("map_noise_ratio", mapRatio)] },
            new(
                "The rejection is only as good as the gains: a mismatch δ lets δ²/4 of the power through.",
                Invariant(
                    $"With δ = {Mismatch}, {leak:0.00000} comes through, against {expected:0.00000} (limit: 15%)."),
                Math.Abs(leak / expected - 1) < 0.15)
            {
                IsOurs = true,
                Values = [("leak", leak), ("expected", expected)],
            },
        ];
    }

    private static Html Figure(Spectra spectra) => Page.Section(
        "Sum and difference",
        "The paper's figure: half the sum and half the difference, deconvolved, averaged over the pairs.",
        LinePlot.Draw(
            "Spectra of a pair",
            MeanSpectrum.Frequency,
            MeanSpectrum.Amplitude,
            [
                spectra.Sum.Curve("sum"),
                spectra.Difference.Curve("difference"),
                spectra.Miscalibrated.Curve(Invariant($"difference, with gains {100 * Mismatch:0}% apart")),
                spectra.Calm.Curve("difference, with no air") with { IsDots = true },
            ]));

    private sealed record Spectra(
        BinnedSpectrum Sum, BinnedSpectrum Difference, BinnedSpectrum Calm, BinnedSpectrum Miscalibrated);
}
