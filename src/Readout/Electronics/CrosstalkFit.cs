using System.Numerics;
using PolActors.Numerics.Fitting;

namespace PolActors.Readout.Electronics;

/// <summary>
/// A leak against frequency, as a₀ + a₁ (i f) + a₂ (i f)² + …, with no more terms than the bands call for. A shared
/// resistance gives a₀, and a stray capacitance a₁.
/// </summary>
internal sealed record CrosstalkFit(CrosstalkBand[] Bands, LeastSquaresFit Series)
{
    public const int MinBands = 3;

    /// <summary>The fall in χ² that earns a further term: four standard errors.</summary>
    private const double Significant = 16;

    /// <summary>The signed leak at zero frequency.</summary>
    public Measured Flat => Series[0];

    /// <summary>The fitted leak's magnitude in the band where it is greatest.</summary>
    public Measured Worst
    {
        get
        {
            var worst = Bands.MaxBy(band => ModelIn(band).Magnitude)!;
            var size = Series.Derive(terms => Sum(terms, worst).Magnitude);
            return size.Error > 0 ? size : size with { Error = Flat.Error };
        }
    }

    /// <param name="bands">At least <see cref="MinBands"/>.</param>
    public static CrosstalkFit Of(CrosstalkBand[] bands)
    {
        double[] Residuals(double[] terms) =>
        [
            .. bands.Select(band => (band.Leak - Sum(terms, band)) / band.Error)
                .SelectMany(miss => new[] { miss.Real, miss.Imaginary }),
        ];

        return new(bands, Enumerable.Range(1, CrosstalkBand.MomentCount)
            .Select(terms => LeastSquares.Fit(Residuals, new double[terms]))
            .MinBy(fit => fit.Quality.ChiSquared + (Significant * fit.Parameters.Length))!);
    }

    public Complex ModelIn(CrosstalkBand band) => Sum(Series.Parameters, band);

    private static Complex Sum(double[] terms, CrosstalkBand band)
    {
        var (sum, turn) = (Complex.Zero, Complex.One);
        for (var order = 0; order < terms.Length; order++, turn *= Complex.ImaginaryOne)
        {
            sum += terms[order] * band.Moments[order] * turn;
        }

        return sum;
    }
}
