using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using PolActors.Mapping.Sky;

namespace PolActors.Mapping.Results;

/// <summary>The noise-weighted correlation and gain of one Stokes parameter of a map against the input sky.</summary>
/// <param name="Gain">The slope of the map against the sky.</param>
internal sealed record SkyAgreement(string Stokes, double Correlation, double Gain)
{
    /// <summary>Leaves out a parameter that is constant over the field, as Q and U of an unpolarized sky.</summary>
    /// <param name="sky">At the map's resolution, or finer.</param>
    public static IEnumerable<SkyAgreement> Of(SolvedMap map, SkyMap sky)
    {
        var children = (sky.Nside / map.Nside) * (sky.Nside / map.Nside);
        int[] solved = [.. Enumerable.Range(0, map.I.Length).Where(index => !double.IsNaN(map.I[index]))];
        (string, double[], int, Func<SkyPixel, double>)[] parameters =
            [("I", map.I, 0, pixel => pixel.I), ("Q", map.Q, 3, pixel => pixel.Q), ("U", map.U, 5, pixel => pixel.U)];
        foreach (var (name, values, varianceTerm, valueOf) in parameters[..map.Stokes.Count()])
        {
            var found = Array.ConvertAll(solved, index => values[index]);
            var truth = Array.ConvertAll(solved, index =>
                Enumerable.Range(map.NestedPixels[index] * children, children).Average(pixel => valueOf(sky[pixel])));
            var weights = Array.ConvertAll(solved, index => 1 / map.Covariance[6 * index + varianceTerm]);
            if (truth.Variance() > 0)
            {
                var correlation = MathNet.Numerics.Statistics.Correlation.WeightedPearson(truth, found, weights);
                yield return new(name, correlation, Fit.PolynomialWeighted(truth, found, weights, order: 1)[1]);
            }
        }
    }
}
