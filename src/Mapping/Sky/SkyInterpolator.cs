using System.Numerics;

namespace PolActors.Mapping.Sky;

/// <summary>Bilinear interpolation of a map: along the two nearest rings, then between them, as in healpy.</summary>
internal sealed class SkyInterpolator
{
    private readonly SkyMap _map;

    /// <summary>For each ring from the north, with the two poles as rings of no pixels.</summary>
    private readonly double[] _colatitudeDeg;
    private readonly double[] _firstLongitudeDeg;

    public SkyInterpolator(SkyMap map)
    {
        _map = map;
        _colatitudeDeg = new double[4 * map.Nside + 1];
        _firstLongitudeDeg = new double[4 * map.Nside + 1];
        _colatitudeDeg[^1] = 180;
        for (var ring = 1; ring < 4 * map.Nside; ring++)
        {
            var first = FacePixel.FromRing(map.Nside, FacePixel.FirstOfRing(map.Nside, ring)).Centre(map.Nside);
            (_firstLongitudeDeg[ring], _colatitudeDeg[ring]) = (first.RaDeg, 90 - first.DecDeg);
        }
    }

    public SkyPixel At(double longitudeDeg, double latitudeDeg)
    {
        var found = Array.BinarySearch(_colatitudeDeg, 90 - latitudeDeg);
        var above = Math.Clamp(found >= 0 ? found : ~found - 1, 0, _colatitudeDeg.Length - 2);
        var down = (90 - latitudeDeg - _colatitudeDeg[above]) / (_colatitudeDeg[above + 1] - _colatitudeDeg[above]);
        var value = Vector3.Lerp(AlongRing(above, longitudeDeg), AlongRing(above + 1, longitudeDeg), (float)down);
        return new SkyPixel(value.X, value.Y, value.Z);
    }

    private Vector3 AlongRing(int ring, double longitudeDeg)
    {
        var length = 4 * FacePixel.QuarterLength(_map.Nside, ring);
        if (length == 0)
        {
            var around = ring == 0 ? 0 : Healpix.PixelCount(_map.Nside) - 4;
            return (Value(around) + Value(around + 1) + Value(around + 2) + Value(around + 3)) / 4;
        }

        var turns = (longitudeDeg - _firstLongitudeDeg[ring]) / 360;
        var place = (turns - Math.Floor(turns)) * length;
        var (first, west) = (FacePixel.FirstOfRing(_map.Nside, ring), (int)place);
        return Vector3.Lerp(Value(first + west % length), Value(first + (west + 1) % length), (float)(place - west));
    }

    private Vector3 Value(int ringPixel)
    {
        var (i, q, u) = _map[Healpix.RingToNested(_map.Nside, ringPixel)];
        return new Vector3(i, q, u);
    }
}
