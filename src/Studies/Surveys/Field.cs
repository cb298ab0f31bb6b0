using MathNet.Numerics;
using PolActors.Mapping.Harmonics;
using PolActors.Mapping.Sky;

namespace PolActors.Studies.Surveys;

/// <summary>Pseudo-C_ℓ in µK², averaged in a field's bands.</summary>
internal sealed record BandPowers(double[] TT, double[] EE, double[] BB);

/// <summary>The pixels on which maps are compared: those that a map solved, without the sparse edge.</summary>
internal sealed class Field
{
    private const double MicroKPerK = 1e6;

    /// <summary>Of the median hits. It is a convention, which drops the poorly covered edge.</summary>
    private const double MinHitFraction = 0.25;

    /// <summary>Logarithmic bands, from about one wave across the field up to ℓ = 2 nside.</summary>
    private const int BandCount = 9, MinMultipole = 6;

    private readonly int[] _bandEdges;

    public Field(SolvedMap map)
    {
        var minHits = MinHitFraction * map.Hits.Select(hits => (double)hits).Median();
        Nside = map.Nside;
        Pixels = [.. map.NestedPixels.Where((_, at) => map.Hits[at] >= minHits && double.IsFinite(map.Q[at]))];
        var edges = Generate.LogSpaced(BandCount + 1, Math.Log10(MinMultipole), Math.Log10(2 * Nside));
        _bandEdges = Array.ConvertAll(edges, Convert.ToInt32);
    }

    public int Nside { get; }

    public int[] Pixels { get; }

    /// <summary>The middle of each band.</summary>
    public double[] Multipoles => [.. _bandEdges.Zip(_bandEdges.Skip(1), (first, end) => (first + end - 1) / 2.0)];

    /// <summary>The approximate number of independent modes in each band: ν = f_sky Σ (2ℓ + 1).</summary>
    public double[] Modes =>
    [
        .. _bandEdges.Zip(_bandEdges.Skip(1), (first, end) =>
            (double)(end * end - first * first) * Pixels.Length / Healpix.PixelCount(Nside)),
    ];

    public FieldMap Extract(SolvedMap map)
    {
        var places = Array.ConvertAll(Pixels, pixel => Array.BinarySearch(map.NestedPixels, pixel));
        double[] Take(double[] kelvin) => Array.ConvertAll(places, place => MicroKPerK * kelvin[place]);
        return WithoutMeanI(Take(map.I), Take(map.Q), Take(map.U));
    }

    /// <param name="sky">At the field's resolution.</param>
    public FieldMap Extract(SkyMap sky)
    {
        double[] Take(Func<SkyPixel, double> kelvin) => Array.ConvertAll(Pixels, at => MicroKPerK * kelvin(sky[at]));
        return WithoutMeanI(Take(pixel => pixel.I), Take(pixel => pixel.Q), Take(pixel => pixel.U));
    }

    /// <summary>The median white noise of Q in a pixel, in µK.</summary>
    public double NoiseOfQ(SolvedMap map) => MicroKPerK * Math.Sqrt(
        Pixels.Select(pixel => map.Covariance[6 * Array.BinarySearch(map.NestedPixels, pixel) + 3]).Median());

    /// <summary>C_ℓ = Σₘ |a_ℓm|² / (2ℓ + 1) of the cut sky, with no correction for the mask.</summary>
    public BandPowers Spectra(FieldMap map)
    {
        double[] InBands(double[] spectrum) =>
            [.. _bandEdges.Zip(_bandEdges.Skip(1), (first, end) => spectrum[first..end].Average())];

        var cutSky = RingMaps.FromPixels(Nside, Pixels, at => (map.I[at], map.Q[at], map.U[at]));
        var spectra = new HarmonicTransform().Analyze(cutSky, _bandEdges[^1]).Spectra();
        return new BandPowers(InBands(spectra.TT), InBands(spectra.EE), InBands(spectra.BB));
    }

    /// <summary>The streams' offsets are unknown, so the mean of I is not measured.</summary>
    private static FieldMap WithoutMeanI(double[] i, double[] q, double[] u) =>
        new FieldMap(i, q, u).WithoutMeans() with { Q = q, U = u };
}

/// <summary>I, Q and U in µK, on the pixels of a <see cref="Field"/>.</summary>
internal sealed record FieldMap(double[] I, double[] Q, double[] U)
{
    public double[] Polarization => [.. Q, .. U];

    public FieldMap WithoutMeans() => new(SubtractMean(I), SubtractMean(Q), SubtractMean(U));

    public static FieldMap operator -(FieldMap left, FieldMap right) =>
        new(Subtract(left.I, right.I), Subtract(left.Q, right.Q), Subtract(left.U, right.U));

    private static double[] SubtractMean(double[] values)
    {
        var mean = values.Average();
        return Array.ConvertAll(values, value => value - mean);
    }

    private static double[] Subtract(double[] left, double[] right) => [.. left.Zip(right, (a, b) => a - b)];
}
