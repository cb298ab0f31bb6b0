using static PolActors.Readout.Optics.MuellerMatrix;

namespace PolActors.Readout.Optics;

/// <summary>
/// One direction in a beam, with the Mueller matrix from the sky there to the bolometer, in the plate's axes. Its
/// other entries are 0, or have to do with V, which no sky has and no bolometer sees.
/// </summary>
internal readonly record struct Ray(
    double XArcmin, double YArcmin, double II, double IQ, double QI, double QQ, double UU);

/// <summary>All that lies between the sky and a bolometer.</summary>
/// <param name="Beam">Null for a pencil beam.</param>
/// <param name="Plate">Null if there is no plate.</param>
/// <param name="Band">Null for one frequency.</param>
internal sealed record OpticalPath(Beam? Beam, HalfWavePlate? Plate, Bandpass? Band)
{
    // In half widths at half maximum. Beyond the reach lies 4 × 10⁻⁵ of a Gaussian, and these steps integrate a
    // Gaussian and the narrower lobes to better than that.
    private const double Radius = 3.8, GaussianStep = 0.7, LobeStep = 0.4;
    private const int MaxStepsInRadius = 24; // Bounds the cost, at about π · 24² = 1,800 rays.

    /// <summary>
    /// ∫ dν λ² F / Ω ∬ dΩ (P∥ + P⊥) [I + 𝒫 (Q, U)], with 𝒫 = (P∥ − P⊥) / (P∥ + P⊥) (Jones et al. eqs. 13 and 14), as
    /// a sum over rays. It is for a sky with the CMB's spectrum, and the II of all rays add up to 1.
    /// </summary>
    /// <param name="detailArcmin">The sky's finest detail, which rays should be no further apart than.</param>
    public Ray[] Rays(double detailArcmin)
    {
        var spectrum = SpectralSamples();
        var points = Beam is null ? [(0, 0)] : Grid(Beam, spectrum, detailArcmin);
        var rays = Array.ConvertAll(points, point => Trace(point.Major, point.Minor, spectrum));
        var total = rays.Sum(ray => ray.II);
        return Array.ConvertAll(rays, ray => new Ray(
            ray.XArcmin, ray.YArcmin, ray.II / total, ray.IQ / total, ray.QI / total, ray.QQ / total, ray.UU / total));
    }

    private static (double Major, double Minor)[] Grid(Beam beam, SpectralSample[] spectrum, double detailArcmin)
    {
        var radius = Radius * spectrum.Max(sample => sample.Scale);
        var hasLobes = beam is { CrossPolar: > 0, CrossShape: not CrossPolarShape.Copolar };
        var forBeam = (hasLobes ? LobeStep : GaussianStep) * spectrum.Min(sample => sample.Scale);
        var forSky = detailArcmin / (beam.Stretch * beam.FwhmArcmin / 2);
        var step = Math.Max(Math.Min(forBeam, forSky), radius / MaxStepsInRadius);
        var steps = Enumerable.Range(-MaxStepsInRadius, (2 * MaxStepsInRadius) + 1).Select(count => count * step);
        return
        [
            .. from major in steps
               from minor in steps
               where double.Hypot(major, minor) <= radius
               select (major, minor),
        ];
    }

    private SpectralSample[] SpectralSamples()
    {
        var centreHz = Band?.CentreHz ?? 1e9 * (Plate?.DesignGhz ?? Bandpass.DefaultCentreGhz);
        return
        [
            .. (Band?.Slices() ?? [new BandSlice(centreHz, Response: 1, WidthHz: 1)])
                .Where(slice => slice.Response > 0)
                .Select(slice => new SpectralSample(
                    slice.Response * slice.WidthHz * Blackbody.PowerDerivativeAt(slice.FrequencyHz, Blackbody.CmbK),
                    Beam?.ScaleAt(slice.FrequencyHz, centreHz) ?? 1,
                    Plate?.JonesAt(slice.FrequencyHz, centreHz).ToMueller() ?? Identity)),
        ];
    }

    private Ray Trace(double major, double minor, SpectralSample[] spectrum)
    {
        double ii = 0, iq = 0, qi = 0, qq = 0, uu = 0;
        foreach (var (weight, scale, plate) in spectrum)
        {
            // Ω goes as the square of the width.
            var (co, cross) = Beam?.PowerAt(major / scale, minor / scale) ?? (1, 0);
            var (sum, difference) = (weight * (co + cross) / (scale * scale), weight * (co - cross) / (scale * scale));
            ii += plate[I, I] * sum;
            qi += plate[Q, I] * sum;
            iq += plate[I, Q] * difference;
            qq += plate[Q, Q] * difference;
            uu += plate[U, U] * difference;
        }

        var (x, y) = Beam?.PositionArcmin(major, minor) ?? default;
        return new Ray(x, y, ii, iq, qi, qq, uu);
    }

    private readonly record struct SpectralSample(double Weight, double Scale, MuellerMatrix Plate);
}
