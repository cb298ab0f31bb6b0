using MathNet.Numerics;
using PolActors.Mapping.Checking;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

/// <summary>
/// A field of about 26 pixels square, scanned in rows and then in columns, under a sky that is tied to no pixels.
/// Every channel is on the boresight, so the sky is a plain function of RA and Dec.
/// </summary>
internal sealed class RasterSurvey : ITimeStreams
{
    public const int Nside = 128;
    public const int SweepSamples = 400;
    public const double WidthDeg = 12;

    private readonly ToySurvey _noise;

    /// <param name="rasters">The even ones are in rows, and the odd ones in columns.</param>
    public RasterSurvey(NoiseModel noise, int channelCount = 2, int rasters = 2, int sweeps = 64, int seed = 0)
    {
        var count = rasters * sweeps * SweepSamples;
        _noise = new ToySurvey(count, TransferFunction.Flat, noise, channelCount, skyK: 0, seed: seed);
        Instrument = _noise.Instrument with
        {
            Channels = [.. _noise.Instrument.Channels.Select(channel => channel with { Offset = default })],
        };
        for (var t = 0; t < count; t++)
        {
            var (raster, within) = Math.DivRem(t, sweeps * SweepSamples);
            var fast = WidthDeg * (Math.Abs(t % (2.0 * SweepSamples) / SweepSamples - 1) - 0.5);
            var slow = WidthDeg * ((double)within / (sweeps * SweepSamples) - 0.5);
            (RaDeg[t], DecDeg[t]) = raster % 2 == 0 ? (80 + fast, slow) : (80 + slow, fast);

            // A turn of 2ψ in fifteen samples, so that every pixel is seen at all angles.
            AngleDeg[t] = 12 * t;
        }
    }

    public delegate double Sky(double xDeg, double yDeg);

    public Instrument Instrument { get; }

    public long SampleCount => _noise.SampleCount;

    public double[] RaDeg => _noise.RaDeg;

    public double[] DecDeg => _noise.DecDeg;

    public double[] AngleDeg => _noise.AngleDeg;

    public double[][] Volts => _noise.Volts;

    public static Sky Wave(double kelvin, double wavelengthDeg, double bearingDeg) => (x, y) => kelvin
        * double.SinPi(2 * (x * double.SinPi(bearingDeg / 180) + y * double.CosPi(bearingDeg / 180)) / wavelengthDeg);

    public static Sky Source(double kelvin, double fwhmDeg, double xDeg, double yDeg) => (x, y) =>
        kelvin * Math.Pow(2, -4 * Math.Pow(double.Hypot(x - xDeg, y - yDeg) / fwhmDeg, 2));

    /// <summary>The slope of a map against a sky at its pixels' centres.</summary>
    public static double Gain(SolvedMap map, double[] found, Sky sky)
    {
        int[] solved = [.. Enumerable.Range(0, found.Length).Where(pixel => double.IsFinite(found[pixel]))];
        return Fit.Line([.. solved.Select(pixel => At(map, pixel, sky))], [.. solved.Select(pixel => found[pixel])]).B;
    }

    public static double At(SolvedMap map, int pixel, Sky sky)
    {
        var (raDeg, decDeg) = Healpix.Centre(map.Nside, map.NestedPixels[pixel]);
        return sky(raDeg - 80, decDeg);
    }

    public RasterSurvey Observe(Sky i, Sky? q = null) => Add((channel, t) =>
    {
        var (x, y, polarizer) = (RaDeg[t] - 80, DecDeg[t], Instrument.Channels[channel]);
        var cos2Psi = double.CosPi((AngleDeg[t] + polarizer.AngleDeg) / 90);
        return i(x, y) + polarizer.PolarizationEfficiency * cos2Psi * (q?.Invoke(x, y) ?? 0);
    });

    /// <param name="kelvin">For a channel and a sample.</param>
    public RasterSurvey Add(Func<int, int, double> kelvin)
    {
        foreach (var (channel, volts) in Volts.Index())
        {
            for (var t = 0; t < volts.Length; t++)
            {
                volts[t] += Instrument.Channels[channel].VoltsPerK * kelvin(channel, t);
            }
        }

        return this;
    }

    /// <summary>In two chunks, so that rows and columns meet only in the map.</summary>
    public ChunkedRun Run(
        StokesSet stokes = default, MapMethod method = default, int nside = Nside, ChunkOptions? options = null) =>
        new(this, nside, _noise.InChunks(2).Ranges, (options ?? new()) with { Method = method, Stokes = stokes });

    /// <summary>Solves as <c>map</c> does, with the self-check.</summary>
    public static async Task<MapResult> SolveAsync(ChunkedRun run, SolveOptions? options = null)
    {
        var (runner, chosen) = (new SerialRunner(run), options ?? new SolveOptions());
        return (await SelfCheck.RunAsync(runner, await MapSolve.SolveAsync(runner, chosen), chosen)).Result;
    }

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
        _noise.ReadAngles(angle, firstSample, degrees);

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        _noise.ReadVolts(channel, firstSample, destination);
}
