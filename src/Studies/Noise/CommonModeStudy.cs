using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Studies.Running;
using static System.FormattableString;

namespace PolActors.Studies.Noise;

/// <summary>Unpolarized atmosphere in the sum and difference streams of pairs (the paper's section 3.5).</summary>
internal sealed class CommonModeStudy : IStudy
{
    private const int Nside = 32;
    private const double GainDifference = 0.1;

    /// <summary>A convention: one order of magnitude.</summary>
    private const double MinSumOverNoise = 10;

    /// <summary>Chosen by trial, as the paper gives none: four or more times the scatter between seeds.</summary>
    private const double MaxPowerChange = 0.05, MaxMapNoiseChange = 0.1, MaxLeakError = 0.15;

    private static readonly NoiseModel Detector = new(2.3e-4, KneeHz: 0.05, Slope: 1.5);

    /// <summary>Kolmogorov turbulence, whose 1/f part equals a bolometer's white noise at 2 Hz.</summary>
    private static readonly NoiseModel Atmosphere = new(2.3e-4, KneeHz: 2, Slope: 8.0 / 3);

    private static readonly Band AtmosphereBand = new(0.05, 0.5);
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

        var withAtmosphere = context.SimulateNoise(
            b03 with { Emulator = settings with { Effects = [new CommonNoise(Atmosphere)] } }, hours);
        var matched = await MapAsync(withAtmosphere);
        var mismatched = await MapAsync(new GainMismatch(withAtmosphere, GainDifference));
        var noAtmosphere = await MapAsync(context.SimulateNoise(b03 with { Emulator = settings }, hours));
        var spectra = new Spectra(
            MeanSpectrum.Of(matched.Chunks, Sums),
            MeanSpectrum.Of(matched.Chunks, Differences),
            MeanSpectrum.Of(noAtmosphere.Chunks, Differences),
            MeanSpectrum.Of(mismatched.Chunks, Differences));
        double NoiseRatio(MapResult result) => PolarizedRms(result.Map) / PolarizedRms(noAtmosphere.Map);
        return new StudyResult(
            Invariant($"Four B03-like pairs, 7% flagged, for {hours} h on a blank sky, under unpolarized air whose ")
                + "power falls as f^(−8/3), and again with the same detector noise and no air.",
            Claims(spectra, NoiseRatio(matched), NoiseRatio(mismatched)),
            [Figure(spectra)]);
    }

    /// <summary>√⟨hits (Q² + U²)⟩ over the solved pixels, which on a blank sky is the noise of one sample.</summary>
    private static double PolarizedRms(SolvedMap map) => Math.Sqrt(
        Enumerable.Range(0, map.Q.Length)
            .Select(p => map.Hits[p] * (map.Q[p] * map.Q[p] + map.U[p] * map.U[p])).Where(double.IsFinite).Average());

    private static Claim[] Claims(Spectra spectra, double mapRatio, double mismatchedMapRatio)
    {
        var (sum, difference, noAtmosphere, mismatched) = spectra;
        double OverNoise(BinnedSpectrum spectrum) => AtmosphereBand.Ratio(spectrum, noAtmosphere, Detector);
        var (ofSum, ofDifference) = (OverNoise(sum), OverNoise(difference));

        // Gains of 1 ± δ/2 leave δ/2 of the common signal in half the difference, and all of it in half the sum.
        var leak = (OverNoise(mismatched) - ofDifference) / (ofSum - 1);
        var expected = GainDifference * GainDifference / 4;
        return
        [
            new(
                "Unpolarized atmosphere dominates a pair's sum.",
                Invariant($"Over {AtmosphereBand}, the sum has {ofSum:N0} times the power of the detectors' noise ")
                    + Invariant($"(limit: {MinSumOverNoise})."),
                ofSum > MinSumOverNoise) { Values = [("sum_over_detector_noise", ofSum)] },
            new(
                "The pair's difference rejects it.",
                Invariant($"There the difference has {ofDifference:0.000} times its power with no air ")
                    + Invariant($"(limit: 1 ± {MaxPowerChange}), and lies {10 * Math.Log10(ofSum / ofDifference):0} ")
                    + "dB below the sum.",
                Math.Abs(ofDifference - 1) < MaxPowerChange)
            {
                Values = [("difference_over_detector_noise", ofDifference)],
            },
            new(
                "So the air does not reach the maps of Q and U.",
                Invariant($"Their noise is {mapRatio:0.000} times that with no air (limit: 1 ± {MaxMapNoiseChange}). ")
                    + Invariant($"With unequal gains it is {mismatchedMapRatio:0.00} times."),
                Math.Abs(mapRatio - 1) < MaxMapNoiseChange)
            {
                IsOurs = true,
                Values = [("map_noise_ratio", mapRatio), ("map_noise_ratio_with_mismatch", mismatchedMapRatio)],
            },
            new(
                "The rejection is only as good as the gains: a mismatch δ lets δ²/4 of the power through.",
                Invariant($"With δ = {GainDifference}, {leak:0.00000} comes through, against {expected:0.00000} ")
                    + Invariant($"(limit: {MaxLeakError:0%})."),
                Math.Abs(leak / expected - 1) < MaxLeakError)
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
                spectra.GainMismatch.Curve(Invariant($"difference, with gains {100 * GainDifference:0}% apart")),
                spectra.NoAtmosphere.Curve("difference, with no air") with { IsDots = true },
            ]));

    private sealed record Spectra(
        BinnedSpectrum Sum, BinnedSpectrum Difference, BinnedSpectrum NoAtmosphere, BinnedSpectrum GainMismatch);
}

/// <summary>A run whose pairs are read with gains of 1 + δ/2 and 1 − δ/2.</summary>
/// <param name="mismatch">δ: the difference of the two gains, over their mean.</param>
internal sealed class GainMismatch(ITimeStreams streams, double mismatch) : ITimeStreams
{
    public Instrument Instrument { get; } = streams.Instrument with
    {
        Channels =
        [
            .. streams.Instrument.Channels.Select((channel, k) =>
                channel with { VoltsPerK = channel.VoltsPerK / (1 + (k % 2 == 0 ? mismatch : -mismatch) / 2) }),
        ],
    };

    public long SampleCount => streams.SampleCount;

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
        streams.ReadAngles(angle, firstSample, degrees);

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        streams.ReadVolts(channel, firstSample, destination);
}
