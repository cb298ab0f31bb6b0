using System.Numerics;
using PolActors.Mapping.Sky;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Pointing;

/// <summary>
/// The solar CMB dipole, A cos θ (Planck 2018 results I, A&amp;A 641, A1). Earth's orbit is left out.
/// </summary>
internal static class Dipole
{
    public const double AmplitudeK = 3362.08e-6;

    /// <summary>Galactic longitude 264.021° and latitude 48.253°.</summary>
    private static readonly SkyPosition Apex = new(167.942, -6.944);

    public static double KelvinAt(SkyPosition position)
    {
        var ((sinDec, cosDec), (sinApex, cosApex)) = (SinCos(position.DecDeg), SinCos(Apex.DecDeg));
        return AmplitudeK * (sinDec * sinApex + cosDec * cosApex * SinCos(position.RaDeg - Apex.RaDeg).Cos);
    }

    /// <summary>The dipole at each sample's exact direction. NaN where there is no pointing.</summary>
    public static void Observe(Boresight boresight, FocalPlaneOffset offset, Span<double> kelvin)
    {
        var (sight, (sinApex, cosApex)) = (DetectorAxes.At(offset).Sight, SinCos(Apex.DecDeg));
        Span<double> values = stackalloc double[Vector<double>.Count];
        for (var first = 0; first < boresight.Count; first += values.Length)
        {
            ref readonly var at = ref boresight.Lanes[first / values.Length];
            var (sinRa, cosRa) = Vector.SinCos(Vector.DegreesToRadians(at.RaDeg - Vector.Create(Apex.RaDeg)));
            var forward = at.CosDec * cosRa * cosApex + at.SinDec * sinApex;
            var (north, east) = (at.CosDec * sinApex - at.SinDec * cosRa * cosApex, -sinRa * cosApex);
            var (x, y) = (north * at.CosAngle + east * at.SinAngle, east * at.CosAngle - north * at.SinAngle);
            ((forward * sight.Forward + x * sight.X + y * sight.Y) * AmplitudeK).CopyTo(values);
            values[..Math.Min(values.Length, boresight.Count - first)].CopyTo(kelvin[first..]);
        }
    }

    private static (double Sin, double Cos) SinCos(double degrees) => double.SinCosPi(degrees / 180);
}
