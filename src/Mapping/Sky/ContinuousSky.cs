namespace PolActors.Mapping.Sky;

/// <summary>A sky at any position: a map's own formula if it has one, or else the map interpolated.</summary>
internal sealed class ContinuousSky
{
    /// <summary>The midpoint rule on n × n points misses 1 / n² of what a pixel's width takes from a wave.</summary>
    private const int PointsPerSide = 8;

    private readonly Func<SkyPosition, SkyPixel> _valueAt;
    private readonly int _sourceNside;

    public ContinuousSky(SkyMap map)
    {
        _valueAt = map.Formula ?? Interpolated(new SkyInterpolator(map));
        _sourceNside = map.Nside;
    }

    public SkyPixel At(SkyPosition position) => _valueAt(position);

    /// <summary>The mean over each of these pixels, which is what a map should find. Other pixels are 0 K.</summary>
    public SkyMap PixelMeans(int nside, IReadOnlyList<int> nestedPixels)
    {
        var fineNside = Math.Clamp(PointsPerSide * nside, _sourceNside, Healpix.MaxNside);
        var children = (fineNside / nside) * (fineNside / nside);
        var means = new SkyPixel[Healpix.PixelCount(nside)];
        Parallel.ForEach(nestedPixels, pixel =>
        {
            var (i, q, u) = (0.0, 0.0, 0.0);
            for (var child = 0; child < children; child++)
            {
                var value = At(Healpix.Centre(fineNside, pixel * children + child));
                (i, q, u) = (i + value.I, q + value.Q, u + value.U);
            }

            means[pixel] = new SkyPixel((float)(i / children), (float)(q / children), (float)(u / children));
        });
        return new SkyMap(nside, means);
    }

    private static Func<SkyPosition, SkyPixel> Interpolated(SkyInterpolator map) =>
        position => map.At(position.RaDeg, position.DecDeg);
}
