using System.Numerics;
using PolActors.Readout;

namespace PolActors.Mapping.Sky;

/// <summary>
/// The HEALPix grid (Górski et al. 2005, ApJ 622, 759): twelve faces of nside² pixels. A NESTED number is the face,
/// then the bits of x and y in turn; a RING number counts eastward along each latitude, from the north.
/// </summary>
internal static class Healpix
{
    /// <summary>The greatest nside whose pixel numbers fit in an int.</summary>
    public const int MaxNside = 8192;

    /// <summary>What HEALPix files hold for a pixel with no value.</summary>
    public const double Unseen = -1.6375e30;

    /// <summary>The |sin Dec| beyond which the polar caps begin.</summary>
    public const double CapEdge = 2.0 / 3;

    private const double RadiansPerDegree = Math.PI / 180;

    public static int PixelCount(int nside) => 12 * nside * nside;

    public static double PixelAreaDeg2(int nside) => 360 * 360 / Math.PI / PixelCount(nside);

    /// <summary>The side of a square of a pixel's area.</summary>
    public static double PixelWidthRad(int nside) => Math.Sqrt(Math.PI / 3) / nside;

    /// <summary>Why this cannot be an nside, with the cure, or null if it can.</summary>
    public static string? NsideProblem(long nside)
    {
        if (nside is < 1 or > MaxNside)
        {
            return FormattableString.Invariant($"nside must be a power of two from 1 to {MaxNside}, not {nside}.");
        }

        var below = 1 << BitOperations.Log2((uint)nside);
        return below == nside
            ? null
            : FormattableString.Invariant($"nside must be a power of two, not {nside}. Use {below} or {2 * below}.");
    }

    /// <summary>Why a whole sky would not fit in memory, or null if it would.</summary>
    public static string? MemoryProblem(int nside, int bytesPerPixel)
    {
        var neededMb = (long)PixelCount(nside) * bytesPerPixel >> 20;
        var availableMb = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20;
        return neededMb > availableMb * 3 / 4
            ? $"a sky of nside {nside} takes {neededMb} MB, too much of the {availableMb} MB of memory here."
            : null;
    }

    public static void CheckNside(long nside)
    {
        if (NsideProblem(nside) is { } problem)
        {
            throw new InputException(problem);
        }
    }

    /// <summary>The pixel at any finite RA and a Dec within ±90°.</summary>
    /// <remarks>Rounding decides a point on an edge, so each step here rounds as healpy's does.</remarks>
    public static int NestedPixel(int nside, double raDeg, double decDeg)
    {
        var colatitude = Math.PI / 2 - decDeg * RadiansPerDegree;
        var z = Math.Cos(colatitude);
        var quarterTurns = Wrap(Wrap(raDeg * RadiansPerDegree, Math.Tau) * (2 / Math.PI), 4);
        var pixel = Math.Abs(z) <= CapEdge
            ? InBelt(nside, quarterTurns, z)
            : InCap(nside, quarterTurns, z, colatitude);
        return pixel.ToNested(nside);
    }

    public static int NestedToRing(int nside, int nestedPixel) =>
        FacePixel.FromNested(nside, nestedPixel).ToRing(nside);

    public static int RingToNested(int nside, int ringPixel) => FacePixel.FromRing(nside, ringPixel).ToNested(nside);

    /// <summary>The centre of a pixel, with RA from 0 to 360°.</summary>
    public static SkyPosition Centre(int nside, int nestedPixel) =>
        FacePixel.FromNested(nside, nestedPixel).Centre(nside);

    /// <summary>A pixel and those that touch it: nine in all, or eight where three faces meet.</summary>
    /// <returns>How many were written.</returns>
    public static int Neighbourhood(int nside, int nestedPixel, Span<int> found)
    {
        var (centre, count) = (FacePixel.FromNested(nside, nestedPixel), 0);
        for (var k = 0; k < 9; k++)
        {
            var pixel = centre.Moved(nside, k % 3 - 1, k / 3 - 1).ToNested(nside);
            if (!found[..count].Contains(pixel))
            {
                found[count++] = pixel;
            }
        }

        return count;
    }

    private static double Wrap(double value, double period) =>
        value < 0 ? (value % period + period) % period : value < period ? value : value % period;

    private static FacePixel InBelt(int nside, double quarterTurns, double z)
    {
        var along = nside * (0.5 + quarterTurns);
        var up = nside * (z * 0.75);
        return FacePixel.InBelt(nside, rising: (int)(along - up), falling: (int)(along + up));
    }

    private static FacePixel InCap(int nside, double quarterTurns, double z, double colatitude)
    {
        var quadrant = (int)quarterTurns;
        var across = quarterTurns - quadrant;

        // Close to a pole, 1 − |z| has lost its digits.
        var ringsFromPole = colatitude is < 0.01 or > 3.14159 - 0.01
            ? nside * Math.Sin(colatitude) / Math.Sqrt((1 + Math.Abs(z)) / 3)
            : nside * Math.Sqrt(3 * (1 - Math.Abs(z)));
        var east = Math.Min((int)(across * ringsFromPole), nside - 1);
        var west = Math.Min((int)((1 - across) * ringsFromPole), nside - 1);
        return FacePixel.InCap(nside, north: z > 0, quadrant, east, west);
    }
}
