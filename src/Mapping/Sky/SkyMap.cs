namespace PolActors.Mapping.Sky;

/// <summary>The sky in one pixel: kelvin, in the IAU convention.</summary>
internal readonly record struct SkyPixel(float I, float Q, float U);

/// <summary>A whole equatorial sky to observe, in NESTED order. What its source left unseen is 0 K.</summary>
internal sealed class SkyMap
{
    private readonly SkyPixel[] _pixels;

    /// <summary>Takes the array over, with no copy.</summary>
    public SkyMap(int nside, SkyPixel[] nestedPixels)
    {
        Healpix.CheckNside(nside);
        ArgumentOutOfRangeException.ThrowIfNotEqual(nestedPixels.Length, Healpix.PixelCount(nside));
        Nside = nside;
        _pixels = nestedPixels;
    }

    public int Nside { get; }

    public ReadOnlySpan<SkyPixel> Pixels => _pixels;

    /// <summary>The sky at any position, where the pixels are only samples of a formula.</summary>
    public Func<SkyPosition, SkyPixel>? Formula { get; private init; }

    public SkyPixel this[int nestedPixel] => _pixels[nestedPixel];

    /// <summary>Samples a function at the centre of each pixel, on several threads.</summary>
    public static SkyMap FromFunction(int nside, Func<SkyPosition, SkyPixel> valueAt)
    {
        Healpix.CheckNside(nside);
        var pixels = new SkyPixel[Healpix.PixelCount(nside)];
        Parallel.For(0, pixels.Length, pixel => pixels[pixel] = valueAt(Healpix.Centre(nside, pixel)));
        return new SkyMap(nside, pixels);
    }

    /// <summary>The same, and keeps the function, so that a <see cref="ContinuousSky"/> of it is exact.</summary>
    public static SkyMap FromFormula(int nside, Func<SkyPosition, SkyPixel> valueAt) =>
        new(nside, FromFunction(nside, valueAt)._pixels) { Formula = valueAt };

    public SkyPixel At(SkyPosition position) => _pixels[Healpix.NestedPixel(Nside, position.RaDeg, position.DecDeg)];
}
