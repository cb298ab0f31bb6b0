using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using PolActors.Mapping.Sky;

namespace PolActors.Mapping.Results;

/// <summary>
/// How well one Stokes parameter of a map follows the sky that was observed, with pixels weighed by their noise.
/// </summary>
/// <param name="Gain">The slope of the map against the sky.</param>
internal sealed record SkyAgreement(string Stokes, double Correlation, double Gain)
{
    /// <summary>
    /// Leaves out a parameter that is the same all over the sky's field, as Q and U of an unpolarized one.
    /// </summary>
    /// <param name="sky">At the map's resolution, or finer.</param>
    public static IEnumerable<SkyAgreement> Of(SolvedMap map, SkyMap sky)
    {
        var children = (sky.Nside / map.Nside) * (sky.Nside / map.Nside);
        int[] solved = [.. Enumerable.Range(0, map.I.Length).Where(place => !double.IsNaN(map.I[place]))];
        (string, double[], int, Func<SkyPixel, double>)[] parameters =
            [("I", map.I, 0, pixel => pixel.I), ("Q", map.Q, 3, pixel => pixel.Q), ("U", map.U, 5, pixel => pixel.U)];
        foreach (var (name, values, varianceTerm, valueOf) in parameters[..map.Stokes.Count()])
        {
            var found = Array.ConvertAll(solved, place => values[place]);
            var truth = Array.ConvertAll(solved, place =>
                Enumerable.Range(map.NestedPixels[place] * children, children).Average(pixel => valueOf(sky[pixel])));
            var weights = Array.ConvertAll(solved, place => 1 / map.Covariance[6 * place + varianceTerm]);
            if (truth.Variance() > 0)
            {
                var correlation = MathNet.Numerics.Statistics.Correlation.WeightedPearson(truth, found, weights);
                yield return new(name, correlation, Fit.PolynomialWeighted(truth, found, weights, order: 1)[1]);
            }
        }
    }
}
