using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Harmonics;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Studies.Running;

namespace PolActors.Studies.Surveys;

/// <summary>
/// B03's scan of its shallow field, over a CMB interpolated between pixels half as wide as the map's. The small survey
/// keeps the scan and its frequencies, and coarsens the pixels, the beam and the sampling together.
/// </summary>
internal sealed record ShallowSurvey(int MapNside, double RateHz, double Hours)
{
    /// <summary>A 10′ beam over pixels of 3.4′.</summary>
    private const double BeamInSkyPixels = 2.9;

    /// <summary>
    /// Assumed values, as B03's are not published. The paper lists unequal noise among the causes of residuals.
    /// </summary>
    private static readonly NoiseModel[] Noise =
    [
        new(200e-6, 0.05, 1.5), new(220e-6, 0.08, 1.5), new(260e-6, 0.04, 1.5), new(210e-6, 0.06, 1.5),
        new(230e-6, 0.10, 1.5), new(280e-6, 0.05, 1.5), new(250e-6, 0.07, 1.5), new(200e-6, 0.04, 1.5),
    ];

    private static double ScanPeriodS => new ScanSettings().PeriodS;

    /// <summary>From one turn in azimuth to the next.</summary>
    public static double SweepS => ScanPeriodS / 2;

    public string Description =>
        $"Four B03-like pairs of unequal noise scan the shallow field for {Hours} h at {RateHz} Hz, with 7% flagged. "
        + $"The sky is a ΛCDM-like CMB, interpolated between {SkyPixelArcmin:0.0}′ pixels, and the maps have "
        + $"{2 * SkyPixelArcmin:0.0}′.";

    private double SkyPixelArcmin => 60 * Math.Sqrt(Healpix.PixelAreaDeg2(2 * MapNside));

    /// <summary>The paper's 215 chunks of an hour include 175 of the deep field.</summary>
    public static ShallowSurvey For(StudyContext context) =>
        context.IsPaperSize ? new(512, RateHz: 60, Hours: 40) : new(128, RateHz: 8, Hours: 12);

    /// <summary>The channels' true spectra, as the solver would have them if its estimate were perfect.</summary>
    public static ChunkNoise[] TrueNoise(ChunkedRun run)
    {
        double PsdAt(int channel, double frequencyHz) => run.Method == MapMethod.Pairs
            ? run.Feeds.Single(feed => feed.Channels.Contains(channel)).Channels
                .Sum(member => Noise[member].PsdAt(frequencyHz)) / 4
            : Noise[channel].PsdAt(frequencyHz);

        ChannelSpectrum[] spectra =
        [
            .. Enumerable.Range(0, run.ChannelCount).Select(channel => new ChannelSpectrum(
                0, BinnedSpectrum.Of(f => PsdAt(channel, f), lowestHz: 1e-4, run.Instrument.SampleRateHz / 2))),
        ];
        return [.. run.Ranges.Select(range => new ChunkNoise(range.FirstSample, range.SampleCount, spectra))];
    }

    public SkyMap Sky(long seed) =>
        GaussianSky.Map(ModelSpectra.Cmb(4 * MapNside).Smoothed(BeamInSkyPixels * SkyPixelArcmin), 2 * MapNside, seed);

    /// <summary>The readout is flat, as the paper's streams are already deconvolved.</summary>
    public Instrument Instrument(bool isNoisy, PlateMotion? plate = null)
    {
        var b03 = BuiltInInstruments.B03Like;
        var silent = new NoiseModel(0);
        return b03 with
        {
            SampleRateHz = RateHz,
            Pointing = b03.Pointing! with { HalfWavePlate = plate is null ? null : "HWP" },
            Channels =
            [
                .. b03.Channels.Zip(Noise, (channel, noise) => channel with
                {
                    Transfer = TransferFunction.Flat,
                    Noise = new ChannelNoise(isNoisy ? noise : silent, Amplifier: silent),
                }),
            ],
            Emulator = b03.Emulator with
            {
                Plate = plate,

                // The 12 hours from this hour angle cover the full range of sky rotation.
                Scan = new ScanSettings { HourAngleDeg = -90 },
            },
        };
    }
}
