using PolActors.Mapping.Operators;
using PolActors.Mapping.Sky;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Solving;

/// <summary>
/// E: makes a map with slopes from the solver's unknowns, which are each pixel's mean b over its samples. With A E in
/// place of A, the map-making equations are exact for a sky that is a plane over any three pixels by three.
/// </summary>
/// <remarks>
/// A sky that changes within a pixel leaves a sawtooth in d − A m. Weights that fall at low frequency then suppress the
/// large scales to reduce it (Naess and Louis, arXiv:2210.02243).
/// <para>
/// A plane of value a and slope g gives the pixel q at offset x_q the mean a + (x_q + C_q) g, where C = M⁻¹ Aᵀ w x A is
/// the centroid of its samples. Each pixel's g is the least-squares fit of that to its own b and its neighbours', with
/// their 3×3 matrices M as weights. So a pixel that was seen at few angles constrains only what it measured. The value
/// at the centre is then b − C g.
/// </para>
/// </remarks>
internal sealed class PixelSlopes
{
    /// <summary>I, Q and U, for each of the value and the two slopes.</summary>
    private const int PlaneTerms = 9;

    private const int SlopeTerms = 6;

    private const int MaxNeighbours = 9;

    /// <summary>
    /// A slope is fitted only as far as the samples around a pixel spread over more than this, in square pixel widths,
    /// for each of its own. Along a lone track it would be all noise. Among eight neighbours they spread over 6, and
    /// this shrinks the slope by 0.05%.
    /// </summary>
    private const double Ridge = 3e-3;

    /// <summary>M is summed from floats, so this fraction of its trace, ten times their precision, is noise.</summary>
    private const double RoundingFraction = 1e-6;

    private readonly SymmetricBlock[] _weights;

    /// <summary>For each pixel, C: three rows of six, for the slopes to the east and then to the north.</summary>
    private readonly double[] _centroids;

    /// <summary>For each pixel, the six rows that give g from the right-hand side of its fit.</summary>
    private readonly double[] _fits;

    private readonly Neighbour[] _neighbours;

    /// <summary>For each pixel, M b and Cᵀ M b, or what the transpose has in their place.</summary>
    private readonly double[] _moments;

    /// <param name="east">Each pixel's Aᵀ w x A, for the offsets x of its samples to the east.</param>
    public PixelSlopes(PixelSet pixels, PixelMatrices matrices, SymmetricBlock[] east, SymmetricBlock[] north)
    {
        (_weights, _neighbours) = (matrices.Blocks, NeighboursOf(pixels));
        (_centroids, _moments) = (new double[3 * SlopeTerms * Count], new double[PlaneTerms * Count]);
        _fits = new double[SlopeTerms * PlaneTerms * Count];
        for (var pixel = 0; pixel < Count; pixel++)
        {
            var centroid = Centroid(pixel);
            for (var term = 0; term < SlopeTerms; term++)
            {
                var (i, q, u) = (term < 3 ? east : north)[pixel].Column(term % 3);
                (centroid[term], centroid[SlopeTerms + term], centroid[2 * SlopeTerms + term]) =
                    matrices.Inverses[pixel].Times(i, q, u);
            }
        }

        for (var pixel = 0; pixel < Count; pixel++)
        {
            PrepareFit(pixel);
        }
    }

    private int Count => _weights.Length;

    /// <summary>sloped = E means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Apply(ReadOnlySpan<double> means, double[] sloped)
    {
        Array.Clear(_moments);
        for (var pixel = 0; pixel < Count; pixel++)
        {
            var moments = Moments(pixel);
            (moments[0], moments[1], moments[2]) =
                _weights[pixel].Times(means[3 * pixel], means[3 * pixel + 1], means[3 * pixel + 2]);
            AddTransposedProduct(Centroid(pixel), moments[..3], 1, moments[3..]);
        }

        Span<double> sums = stackalloc double[PlaneTerms], slopes = stackalloc double[SlopeTerms];
        for (var pixel = 0; pixel < Count; pixel++)
        {
            sums.Clear();
            foreach (var (index, east, north) in Neighbours(pixel))
            {
                var moments = Moments(index);
                for (var k = 0; k < 3; k++)
                {
                    sums[k] += moments[k];
                    sums[3 + k] += east * moments[k] + moments[3 + k];
                    sums[6 + k] += north * moments[k] + moments[6 + k];
                }
            }

            slopes.Clear();
            AddProduct(Fit(pixel), sums, 1, slopes);
            means.Slice(3 * pixel, 3).CopyTo(Term(sloped, 0, pixel));
            AddProduct(Centroid(pixel), slopes, -1, Term(sloped, 0, pixel));
            slopes[..3].CopyTo(Term(sloped, 1, pixel));
            slopes[3..].CopyTo(Term(sloped, 2, pixel));
        }

        return sloped;
    }

    /// <summary>means = Eᵀ sloped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] ApplyTranspose(double[] sloped, double[] means)
    {
        Array.Clear(_moments);
        Span<double> sums = stackalloc double[PlaneTerms], slopes = stackalloc double[SlopeTerms];
        for (var pixel = 0; pixel < Count; pixel++)
        {
            Term(sloped, 1, pixel).CopyTo(slopes);
            Term(sloped, 2, pixel).CopyTo(slopes[3..]);
            AddTransposedProduct(Centroid(pixel), Term(sloped, 0, pixel), -1, slopes);
            sums.Clear();
            AddTransposedProduct(Fit(pixel), slopes, 1, sums);
            foreach (var (index, east, north) in Neighbours(pixel))
            {
                var moments = Moments(index);
                for (var k = 0; k < 3; k++)
                {
                    moments[k] += sums[k] + east * sums[3 + k] + north * sums[6 + k];
                    moments[3 + k] += sums[3 + k];
                    moments[6 + k] += sums[6 + k];
                }
            }
        }

        for (var (pixel, k) = (0, 0); pixel < Count; pixel++, k += 3)
        {
            var moments = Moments(pixel);
            AddProduct(Centroid(pixel), moments[3..], 1, moments[..3]);
            var (i, q, u) = _weights[pixel].Times(moments[0], moments[1], moments[2]);
            (means[k], means[k + 1], means[k + 2]) = (sloped[k] + i, sloped[k + 1] + q, sloped[k + 2] + u);
        }

        return means;
    }

    /// <summary>Nine for each pixel. One that was not observed stands as the end of its list.</summary>
    private static Neighbour[] NeighboursOf(PixelSet pixels)
    {
        var planes = Array.ConvertAll(pixels.Nested, pixel => TangentPlane.OfPixel(pixels.Nside, pixel));
        var (all, widthRad) = (new Neighbour[MaxNeighbours * pixels.Count], Healpix.PixelWidthRad(pixels.Nside));
        Array.Fill(all, Neighbour.None);
        Span<int> near = stackalloc int[MaxNeighbours];
        for (var (pixel, next) = (0, 0); pixel < pixels.Count; next = MaxNeighbours * ++pixel)
        {
            foreach (var nested in near[..Healpix.Neighbourhood(pixels.Nside, pixels.Nested[pixel], near)])
            {
                if (Array.BinarySearch(pixels.Nested, nested) is >= 0 and var index)
                {
                    var offset = planes[index].Centre * (1 / widthRad);
                    all[next++] =
                        new(index, (float)offset.Dot(planes[pixel].East), (float)offset.Dot(planes[pixel].North));
                }
            }
        }

        return all;
    }

    /// <summary>result += gain · matrix · vector, for a matrix that is stored row by row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProduct(Span<double> matrix, Span<double> vector, double gain, Span<double> result)
    {
        for (int row = 0, k = 0; row < result.Length; row++)
        {
            var sum = 0.0;
            foreach (var value in vector)
            {
                sum += matrix[k++] * value;
            }

            result[row] += gain * sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTransposedProduct(Span<double> matrix, Span<double> vector, double gain, Span<double> result)
    {
        for (int row = 0, k = 0; row < vector.Length; row++)
        {
            var value = gain * vector[row];
            foreach (ref var sum in result)
            {
                sum += matrix[k++] * value;
            }
        }
    }

    /// <summary>Inverts a pixel's normal equations, Σ Jᵀ M J with J = [1, x + C], and keeps the rows of g.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PrepareFit(int pixel)
    {
        Span<double> normal = stackalloc double[PlaneTerms * PlaneTerms], design = stackalloc double[3 * PlaneTerms];
        foreach (var (index, east, north) in Neighbours(pixel))
        {
            design.Clear();
            for (var k = 0; k < 3; k++)
            {
                var row = design.Slice(PlaneTerms * k, PlaneTerms);
                Centroid(index).Slice(SlopeTerms * k, SlopeTerms).CopyTo(row[3..]);
                (row[k], row[3 + k], row[6 + k]) = (1, row[3 + k] + east, row[6 + k] + north);
            }

            for (var term = 0; term < PlaneTerms; term++)
            {
                var (i, q, u) =
                    _weights[index].Times(design[term], design[PlaneTerms + term], design[2 * PlaneTerms + term]);
                AddTransposedProduct(design, [i, q, u], 1, normal.Slice(PlaneTerms * term, PlaneTerms));
            }
        }

        Span<double> unit = stackalloc double[PlaneTerms];
        unit.Fill(normal[0] + normal[PlaneTerms + 1] + normal[2 * PlaneTerms + 2]);
        var ridge = _weights[pixel] * Ridge;
        for (var term = 3; term < PlaneTerms; term++)
        {
            var row = normal[(PlaneTerms * term + term - term % 3)..];
            var (i, q, u) = ridge.Column(term % 3);
            (row[0], row[1], row[2]) = (row[0] + i, row[1] + q, row[2] + u);
        }

        var factor = PackedCholesky.Of(normal, unit, RoundingFraction);
        for (var term = 0; term < SlopeTerms && factor is not null; term++)
        {
            var row = Fit(pixel).Slice(PlaneTerms * term, PlaneTerms);
            row[3 + term] = 1;
            factor.SolveInPlace(row);
        }
    }

    private Span<double> Term(double[] sloped, int term, int pixel) => sloped.AsSpan(3 * (term * Count + pixel), 3);

    private Span<double> Centroid(int pixel) => _centroids.AsSpan(3 * SlopeTerms * pixel, 3 * SlopeTerms);

    private Span<double> Fit(int pixel) => _fits.AsSpan(SlopeTerms * PlaneTerms * pixel, SlopeTerms * PlaneTerms);

    private Span<double> Moments(int pixel) => _moments.AsSpan(PlaneTerms * pixel, PlaneTerms);

    private Span<Neighbour> Neighbours(int pixel)
    {
        var list = _neighbours.AsSpan(MaxNeighbours * pixel, MaxNeighbours);
        while (list[^1].Index < 0)
        {
            list = list[..^1];
        }

        return list;
    }

    /// <param name="East">Of its centre, in pixel widths.</param>
    private readonly record struct Neighbour(int Index, float East, float North)
    {
        public static Neighbour None => new(-1, 0, 0);
    }
}
