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

    /// <summary>
    /// The pixel of the equatorial belt that lies east of two edge lines, one rising and one falling.
    /// </summary>
    public static FacePixel InBelt(int nside, int rising, int falling)
    {
        var (risingFace, fallingFace) = (rising >> Order(nside), falling >> Order(nside));
        var face = risingFace == fallingFace ? risingFace | 4 : risingFace < fallingFace ? risingFace : fallingFace + 8;
        return new FacePixel(face, falling & (nside - 1), ~rising & (nside - 1));
    }

    /// <summary>
    /// The pixel of a polar cap that is so many edge lines east and west of its quadrant's two sides.
    /// </summary>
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
