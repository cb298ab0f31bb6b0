using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Studies.Running;

namespace PolActors.Studies.Noise;

/// <summary>One field's estimated and true noise spectra.</summary>
/// <param name="Data">Before the map is subtracted.</param>
/// <param name="Truth">Of the same noise realization, recorded again with no sky and no gaps, and not mapped.</param>
internal sealed record BiasedField(
    string Name, BinnedSpectrum Data, BinnedSpectrum Raw, BinnedSpectrum Corrected, BinnedSpectrum Truth)
{
    private const int PaperNside = 1024;

    public static NoiseModel Detector { get; } = new(2.3e-4, KneeHz: 0.05, Slope: 1.5);

    /// <summary>
    /// With larger pixels, the run is shorter and the scan faster, so that a pixel keeps the paper's number of samples
    /// and crossing time, on which the bias depends.
    /// </summary>
    public static async Task<BiasedField> MeasureAsync(
        StudyContext context,
        SkyMap sky,
        (string Name, double AreaDeg2, double Hours) field,
        int nside,
        int realizations)
    {
        var (b03Scan, zoom) = (new ScanSettings(), (double)PaperNside / nside);
        var side = Math.Sqrt(field.AreaDeg2 / (b03Scan.ThrowDeg * b03Scan.ElevationRangeDeg));
        var scan = b03Scan with
        {
            ThrowDeg = side * b03Scan.ThrowDeg,
            ElevationRangeDeg = side * b03Scan.ElevationRangeDeg,
            PeriodS = b03Scan.PeriodS / zoom,
            DayS = b03Scan.DayS / (zoom * zoom),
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
        context.DeleteRuns();
        var truth = await MeanSpectrum.OfDataAsync(context, context.SimulateNoise(unflagged, hours));
        context.DeleteRuns();
        return new BiasedField(
            field.Name, data, MeanSpectrum.Of(result.Correction!.Raw), MeanSpectrum.Of(result.Chunks), truth);
    }

    /// <summary>⟨ñ ñ†⟩ / ⟨n n†⟩ − 1, where ñ = d − A m is the residual (the paper's section 3.3).</summary>
    public double RawBias(Band band) => band.Ratio(Raw, Truth, Detector) - 1;

    public double CorrectedBias(Band band) => band.Ratio(Corrected, Truth, Detector) - 1;

    /// <summary>The bias that the Monte Carlo predicts, with no use of the truth.</summary>
    public double PredictedBias(Band band) => band.Ratio(Raw, Corrected, Detector) - 1;
}
