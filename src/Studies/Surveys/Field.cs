using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using PolActors.Mapping.Harmonics;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;

namespace PolActors.Studies.Surveys;

/// <summary>Pseudo-C_ℓ in µK², averaged in a field's bands.</summary>
internal sealed record BandPowers(double[] TT, double[] EE, double[] BB);

/// <summary>The pixels on which maps are compared: those that a map solved, less the ragged rim.</summary>
internal sealed class Field
{
    private const double MicroKPerK = 1e6;
    private const double MinShareOfHits = 0.25;
    private const int BandCount = 9, MinDegree = 6;

    private readonly int[] _bandEdges;

    public Field(SolvedMap map)
    {
        var minHits = MinShareOfHits * map.Hits.Select(hits => (double)hits).Median();
        Nside = map.Nside;
        Pixels = [.. map.NestedPixels.Where((_, at) => map.Hits[at] >= minHits && double.IsFinite(map.Q[at]))];
        var edges = Generate.LogSpaced(BandCount + 1, Math.Log10(MinDegree), Math.Log10(2 * Nside));
        _bandEdges = Array.ConvertAll(edges, Convert.ToInt32);
    }

    public int Nside { get; }

    public int[] Pixels { get; }

    /// <summary>The middle of each band.</summary>
    public double[] Degrees => [.. _bandEdges.Zip(_bandEdges.Skip(1), (first, end) => (first + end - 1) / 2.0)];

    public FieldMap Cut(SolvedMap map)
    {
        var places = Array.ConvertAll(Pixels, pixel => Array.BinarySearch(map.NestedPixels, pixel));
        double[] Take(double[] kelvin) => Array.ConvertAll(places, place => MicroKPerK * kelvin[place]);
        return WithoutMeanI(Take(map.I), Take(map.Q), Take(map.U));
    }

    /// <param name="sky">At the field's resolution.</param>
    public FieldMap Cut(SkyMap sky)
    {
        double[] Take(Func<SkyPixel, double> kelvin) => Array.ConvertAll(Pixels, at => MicroKPerK * kelvin(sky[at]));
        return WithoutMeanI(Take(pixel => pixel.I), Take(pixel => pixel.Q), Take(pixel => pixel.U));
    }

    /// <summary>The median white noise of Q in a pixel, in µK.</summary>
    public double NoiseOfQ(SolvedMap map) => MicroKPerK * Math.Sqrt(
        Pixels.Select(pixel => map.Covariance[6 * Array.BinarySearch(map.NestedPixels, pixel) + 3]).Median());

    public BandPowers Spectra(FieldMap map)
    {
        double[] InBands(double[] spectrum) =>
            [.. _bandEdges.Zip(_bandEdges.Skip(1), (first, end) => spectrum[first..end].Average())];

        var cutSky = RingMaps.FromPixels(Nside, Pixels, at => (map.I[at], map.Q[at], map.U[at]));
        var spectra = new HarmonicTransform().Analyze(cutSky, _bandEdges[^1]).Spectra();
        return new BandPowers(InBands(spectra.TT), InBands(spectra.EE), InBands(spectra.BB));
    }

    /// <summary>No stream's offset is known, so the mean of I means nothing.</summary>
    private static FieldMap WithoutMeanI(double[] i, double[] q, double[] u) =>
        new FieldMap(i, q, u).WithoutMeans() with { Q = q, U = u };
}
