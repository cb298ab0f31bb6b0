using PolActors.Mapping.Sky;

namespace PolActors.Reports.Sky;

/// <summary>
/// A flat window on the sky, seen from inside, with coordinates in degrees. X is RA, rising to the left, and Y is Dec.
/// Around a pole, where that would smear the field, they are offsets from the pole (azimuthal equidistant).
/// </summary>
/// <param name="Pole">1 or −1 for a view from above that pole; otherwise 0.</param>
internal sealed record SkyView(double Left, double Right, double Bottom, double Top, int Pole)
{
    private const double PolarDecDeg = 75; // A convention: RA is stretched fourfold there.

    public string XTitle => Pole == 0 ? "RA (deg)" : $"From the {PoleName} pole, to RA {(Pole > 0 ? 90 : 270)}° (deg)";

    public string YTitle => Pole == 0 ? "Dec (deg)" : $"From the {PoleName} pole, to RA 180° (deg)";

    /// <summary>The width over the height at which the middle of the window is not stretched.</summary>
    public double Aspect =>
        Math.Abs(Right - Left) / (Top - Bottom) * (Pole == 0 ? double.CosPi((Top + Bottom) / 360) : 1);

    private string PoleName => Pole > 0 ? "north" : "south";

    public static SkyView Around(SkyPosition[] positions, double marginDeg)
    {
        if (positions.Length == 0)
        {
            return new SkyView(360, 0, -90, 90, 0);
        }

        var (south, north) = (positions.Min(at => at.DecDeg), positions.Max(at => at.DecDeg));
        var (west, east) = RaRange(positions);
        var farthest = Math.Max(-south, north);
        if (east - west > 180 && farthest > PolarDecDeg && south * north > 0)
        {
            var radius = 90 - Math.Min(Math.Abs(south), Math.Abs(north)) + marginDeg;
            return new SkyView(-radius, radius, -radius, radius, Math.Sign(north));
        }

        var raMargin = Math.Min(marginDeg / double.CosPi(farthest / 180), (360 - (east - west)) / 2);
        return new SkyView(
            east + raMargin, west - raMargin, Math.Max(-90, south - marginDeg), Math.Min(90, north + marginDeg), 0);
    }

    /// <param name="across">From 0 at the left to 1 at the right.</param>
    /// <param name="down">From 0 at the top to 1 at the bottom.</param>
    public SkyPosition At(double across, double down)
    {
        var (x, y) = (double.Lerp(Left, Right, across), double.Lerp(Top, Bottom, down));
        return Pole == 0
            ? new SkyPosition(x, y)
            : new SkyPosition(180 * double.Atan2Pi(-Pole * x, -y), Pole * Math.Max(-90, 90 - double.Hypot(x, y)));
    }

    /// <summary>The inverse of <see cref="At"/>.</summary>
    public (double Across, double Down) Locate(SkyPosition position)
    {
        var (sin, cos) = double.SinCosPi(position.RaDeg / 180);
        var fromPole = 90 - Pole * position.DecDeg;
        var (x, y) = Pole == 0
            ? (Right + WrapDeg(position.RaDeg - Right), position.DecDeg)
            : (-Pole * fromPole * sin, -fromPole * cos);
        return ((x - Left) / (Right - Left), (y - Top) / (Bottom - Top));
    }

    /// <summary>The number to print at a tick of the horizontal axis.</summary>
    public double XLabel(double x) => Pole == 0 ? WrapDeg(x) : -x;

    private static double WrapDeg(double angleDeg) => angleDeg - 360 * Math.Floor(angleDeg / 360);

    /// <summary>All but the widest gap, so that a field across RA 0° stays in one piece.</summary>
    private static (double West, double East) RaRange(SkyPosition[] positions)
    {
        var ra = Array.ConvertAll(positions, at => at.RaDeg);
        Array.Sort(ra);
        var (west, east) = (ra[0], ra[^1]);
        for (var k = 1; k < ra.Length; k++)
        {
            // The slack keeps RA 0° at the edge of a map that goes all the way round.
            if (ra[k] - ra[k - 1] > 360 - (east - west) + 1)
            {
                (west, east) = (ra[k], ra[k - 1] + 360);
            }
        }

        return (west, east);
    }
}
