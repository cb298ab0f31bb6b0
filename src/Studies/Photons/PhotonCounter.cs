using MathNet.Numerics.Distributions;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Photons;

namespace PolActors.Studies.Photons;

/// <summary>
/// Counts photons one mode at a time, with no formula for their noise: thermal light is a Gaussian field, the network
/// mixes the fields, and each detector counts at the Poisson rate that its field gives.
/// </summary>
internal sealed class PhotonCounter(int modes, long seed)
{
    private readonly Random _random = new(seed.GetHashCode());

    /// <summary>The first detector's variance and its covariance with the second, in photons² for each mode.</summary>
    public (Measured Variance, Measured Covariance) Count(PhotonNetwork pair, double occupation)
    {
        var (first, second) = (new double[modes], new double[modes]);
        var (mixing, sigma) = (pair.Scattering, Math.Sqrt(occupation / 2));
        System.Numerics.Complex Field() => new(Normal.Sample(_random, 0, sigma), Normal.Sample(_random, 0, sigma));
        for (var mode = 0; mode < modes; mode++)
        {
            var (x, y) = (Field(), Field());
            first[mode] = Poisson.Sample(_random, Math.Pow(((mixing[0, 0] * x) + (mixing[0, 1] * y)).Magnitude, 2));
            second[mode] = Poisson.Sample(_random, Math.Pow(((mixing[1, 0] * x) + (mixing[1, 1] * y)).Magnitude, 2));
        }

        return (Covariance(first, first), Covariance(first, second));
    }

    /// <summary>The mean of (a − ā)(b − b̄), and its standard error for independent samples.</summary>
    public static Measured Covariance(double[] a, double[] b)
    {
        var (meanA, meanB) = (a.Average(), b.Average());
        var (mean, deviation) = a.Zip(b, (x, y) => (x - meanA) * (y - meanB)).MeanStandardDeviation();
        return new Measured(mean, deviation / Math.Sqrt(a.Length));
    }
}
