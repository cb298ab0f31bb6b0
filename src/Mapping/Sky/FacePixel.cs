using System.Numerics;

namespace PolActors.Mapping.Sky;

/// <summary>A HEALPix pixel on its face. From the south corner, X runs north-east and Y north-west.</summary>
/// <param name="Face">0–3 around the north pole, 4–7 on the equator, 8–11 around the south pole.</param>
internal readonly record struct FacePixel(int Face, int X, int Y)
{
    /// <summary>The longitude of the face's centre, in steps of 45°.</summary>
    private int FaceLongitude => 2 * (Face & 3) + (Face >> 2 == 1 ? 0 : 1);

    public static FacePixel FromNested(int nside, int pixel)
    {
        var withinFace = pixel & (nside * nside - 1);
        return new FacePixel(pixel >> (2 * Order(nside)), EvenBits(withinFace), EvenBits(withinFace >> 1));
    }

    public static FacePixel FromRing(int nside, int pixel)
    {
        var capPixels = 2 * nside * (nside - 1);
        var fromEnd = Healpix.PixelCount(nside) - 1 - pixel;
        if (pixel < capPixels || fromEnd < capPixels)
        {
            var north = pixel < capPixels;
            var fromPole = (1 + (int)Math.Sqrt(1 + 2.0 * Math.Min(pixel, fromEnd))) / 2;
            var first = FirstOfRing(nside, north ? fromPole : 4 * nside - fromPole);
            var (quadrant, east) = Math.DivRem(pixel - first, fromPole);
            return InCap(nside, north, quadrant, east, west: fromPole - 1 - east);
        }

        var row = (pixel - capPixels) >> (Order(nside) + 2);
        var column = (pixel - capPixels) & (4 * nside - 1);
        return InBelt(nside, rising: column + row / 2, falling: column + nside - (row + 1) / 2);
    }

    /// <summary>The pixel of the equatorial belt east of two edge lines, one rising and one falling.</summary>
    public static FacePixel InBelt(int nside, int rising, int falling)
    {
        var (risingFace, fallingFace) = (rising >> Order(nside), falling >> Order(nside));
        var face = risingFace == fallingFace ? risingFace | 4 : risingFace < fallingFace ? risingFace : fallingFace + 8;
        return new FacePixel(face, falling & (nside - 1), ~rising & (nside - 1));
    }

    /// <summary>The pixel of a polar cap so many edge lines east and west of its quadrant's two sides.</summary>
    public static FacePixel InCap(int nside, bool north, int quadrant, int east, int west) => north
        ? new FacePixel(quadrant, nside - 1 - west, nside - 1 - east)
        : new FacePixel(quadrant + 8, east, west);

    /// <summary>The pixels in 90° of a ring.</summary>
    public static int QuarterLength(int nside, int ring) => Math.Min(nside, Math.Min(ring, 4 * nside - ring));

    /// <summary>The RING number at which a ring begins.</summary>
    public static int FirstOfRing(int nside, int ring) =>
        ring < nside ? 2 * ring * (ring - 1)
        : ring <= 3 * nside ? 2 * nside * (nside - 1) + 4 * nside * (ring - nside)
        : Healpix.PixelCount(nside) - 2 * (4 * nside - ring) * (4 * nside - ring + 1);

    /// <summary>The pixel that lies a step away, over the face's edge if need be.</summary>
    public FacePixel Moved(int nside, int alongX, int alongY)
    {
        var (x, y, row) = (X + alongX, Y + alongY, Face >> 2);
        if ((uint)x < nside && (uint)y < nside)
        {
            return new FacePixel(Face, x, y);
        }

        // Faces of neighbouring rows share their axes. Those of one cap are a quarter turn apart about its pole.
        var (own, east, west) = (Face & 3, (Face + 1) & 3, (Face + 3) & 3);
        FacePixel beyond = row switch
        {
            0 when x >= nside => new(east, y, 2 * nside - 1 - x),
            0 when y >= nside => new(west, 2 * nside - 1 - y, x),
            2 when x < 0 => new(8 + west, y, -1 - x),
            2 when y < 0 => new(8 + east, -1 - y, x),
            _ when x >= nside => new(row == 1 ? own : 4 + east, x - nside, y),
            _ when y >= nside => new(row == 1 ? west : 4 + own, x, y - nside),
            _ when x < 0 => new(row == 1 ? 8 + west : 4 + own, x + nside, y),
            _ => new(row == 1 ? 8 + own : 4 + east, x, y + nside),
        };
        return beyond.Moved(nside, 0, 0);
    }

    public int ToNested(int nside) => Face * nside * nside + SpreadBits(X) + 2 * SpreadBits(Y);

    public int ToRing(int nside)
    {
        var ring = Ring(nside);
        return FirstOfRing(nside, ring) + HalfPixelsEast(QuarterLength(nside, ring)) / 2;
    }

    public SkyPosition Centre(int nside)
    {
        var ring = Ring(nside);
        var quarter = QuarterLength(nside, ring);
        var decRad = quarter < nside
            ? Math.CopySign(Math.PI / 2 - 2 * Math.Asin(quarter / (Math.Sqrt(6) * nside)), 2 * nside - ring)
            : Math.Asin((2 * nside - ring) / (1.5 * nside));
        return new SkyPosition(45.0 * HalfPixelsEast(quarter) / quarter, double.RadiansToDegrees(decRad));
    }

    /// <summary>From 1 at the north pole to 4 nside − 1 at the south.</summary>
    private int Ring(int nside) => ((Face >> 2) + 2) * nside - X - Y - 1;

    private int HalfPixelsEast(int quarterLength)
    {
        var steps = FaceLongitude * quarterLength + X - Y;
        return steps < 0 ? steps + 8 * quarterLength : steps;
    }

    private static int Order(int nside) => BitOperations.Log2((uint)nside);

    private static int SpreadBits(int bits)
    {
        bits = (bits | bits << 8) & 0x00FF00FF;
        bits = (bits | bits << 4) & 0x0F0F0F0F;
        bits = (bits | bits << 2) & 0x33333333;
        return (bits | bits << 1) & 0x55555555;
    }

    private static int EvenBits(int bits)
    {
        bits &= 0x55555555;
        bits = (bits | bits >> 1) & 0x33333333;
        bits = (bits | bits >> 2) & 0x0F0F0F0F;
        bits = (bits | bits >> 4) & 0x00FF00FF;
        return (bits | bits >> 8) & 0xFFFF;
    }
}
