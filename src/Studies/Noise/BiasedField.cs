using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Studies.Running;

namespace PolActors.Studies.Noise;

/// <summary>One field's noise, as the pipeline finds it and as it really was.</summary>
/// <param name="Data">With the sky still in it.</param>
/// <param name="Truth">Of the very same noise, recorded again with no sky and no gaps, and not mapped.</param>
internal sealed record BiasedField(
    string Name, BinnedSpectrum Data, BinnedSpectrum Raw, BinnedSpectrum Corrected, BinnedSpectrum Truth)
{
    private const int PaperNside = 1024;

    public static NoiseModel Detector { get; } = new(2.3e-4, KneeHz: 0.05, Slope: 1.5);

    /// <summary>
    /// With larger pixels, the run is shorter and the scan faster, so that a pixel keeps the paper's share of samples
    /// and is crossed as quickly. Those two are what the bias depends on.
    /// </summary>
    public static async Task<BiasedField> MeasureAsync(
        StudyContext context,
        SkyMap sky,
        (string Name, double AreaDeg2, double Hours) field,
        int nside,
        int realizations)
    {
        var (usual, zoom) = (new ScanSettings(), (double)PaperNside / nside);
        var side = Math.Sqrt(field.AreaDeg2 / (usual.ThrowDeg * usual.ElevationRangeDeg));
        var scan = usual with
        {
            ThrowDeg = side * usual.ThrowDeg,
            ElevationRangeDeg = side * usual.ElevationRangeDeg,
            PeriodS = usual.PeriodS / zoom,
            DayS = usual.DayS / (zoom * zoom),
        };
        var b03 = BuiltInInstruments.B03Like;
        var instrument = b03 with { Emulator = b03.Emulator with { Noise = new ChannelNoise(Detector), Scan = scan } };
        var unflagged = instrument with { Emulator = instrument.Emulator with { FlaggedFraction = 0 } };
        var hours = field.Hours / (zoom * zoom);

        var streams = context.Simulate(instrument, sky, hours);
        var result = await context.SolveAsync(
            new ChunkedRun(streams, nside, ChunkRange.Cover(streams)),
            new SolveOptions { BiasRealizations = realizations });
        var data = await MeanSpectrum.OfDataAsync(context, streams);
        context.DropRuns();
        var truth = await MeanSpectrum.OfDataAsync(context, context.SimulateNoise(unflagged, hours));
        context.DropRuns();
        return new BiasedField(
            field.Name, data, MeanSpectrum.Of(result.Correction!.Raw), MeanSpectrum.Of(result.Chunks), truth);
    }

    public double RawBias(Band band) => band.Ratio(Raw, Truth, Detector) - 1;

    public double CorrectedBias(Band band) => band.Ratio(Corrected, Truth, Detector) - 1;

    /// <summary>The bias by the realizations alone.</summary>
    public double PredictedBias(Band band) => band.Ratio(Raw, Corrected, Detector) - 1;
}
