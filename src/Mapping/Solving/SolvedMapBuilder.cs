using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>Turns the solver's arrays into the map that a user gets.</summary>
internal static class SolvedMapBuilder
{
    /// <param name="hits">Three numbers a pixel, of which the first is the count.</param>
    public static SolvedMap Build(int nside, PixelSet pixels, double[] map, double[] hits, PixelMatrices matrices)
    {
        int[] seen = [.. Enumerable.Range(0, pixels.Count).Where(pixel => hits[3 * pixel] > 0)];
        bool IsSolved(int pixel, int term) => matrices.Solved[pixel] && (term == 0 || matrices.Stokes == StokesSet.Iqu);
        double[] Stokes(int k, double zero) =>
            Array.ConvertAll(seen, pixel => IsSolved(pixel, k) ? map[3 * pixel + k] - zero : double.NaN);

        var covariance = new double[6 * seen.Length];
        for (var i = 0; i < seen.Length; i++)
        {
            var (ii, iq, iu, qq, qu, uu) = matrices.Inverses[seen[i]];
            ReadOnlySpan<double> terms = [ii, iq, iu, qq, qu, uu];
            for (var k = 0; k < terms.Length; k++)
            {
                covariance[6 * i + k] = IsSolved(seen[i], k) ? terms[k] : double.NaN;
            }
        }

        // No stream's offset is known, so neither is the mean of I: it is set to zero.
        int[] solved = [.. seen.Where(pixel => matrices.Solved[pixel])];
        var meanI = solved.Sum(pixel => map[3 * pixel] * hits[3 * pixel]) / solved.Sum(pixel => hits[3 * pixel]);
        return new SolvedMap
        {
            Nside = nside,
            Stokes = matrices.Stokes,
            NestedPixels = Array.ConvertAll(seen, pixel => pixels.Nested[pixel]),
            I = Stokes(0, meanI),
            Q = Stokes(1, 0),
            U = Stokes(2, 0),
            Hits = Array.ConvertAll(seen, pixel => (long)Math.Round(hits[3 * pixel])),
            Covariance = covariance,
            ReciprocalCondition = Array.ConvertAll(seen, pixel => matrices.ReciprocalCondition[pixel]),
        };
    }
}
