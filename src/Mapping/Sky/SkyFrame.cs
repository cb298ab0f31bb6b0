namespace PolActors.Mapping.Sky;

/// <summary>A system of sky coordinates, by how it lies in the equatorial one of J2000.</summary>
/// <param name="Pole">Where its north pole is.</param>
/// <param name="EquatorialPoleLongitudeDeg">The longitude that it gives the north equatorial pole.</param>
internal sealed record SkyFrame(SkyPosition Pole, double EquatorialPoleLongitudeDeg)
{
    public static SkyFrame Galactic { get; } = new(new SkyPosition(192.85948, 27.12825), 122.93192);

    public static SkyFrame Ecliptic { get; } = new(new SkyPosition(270, 90 - 23.4392911), 90);

    /// <summary>Resamples a map given in this frame on equatorial pixels, and turns Q and U to the new north.</summary>
    public SkyMap ToEquatorial(SkyMap map)
    {
        var source = new SkyInterpolator(map);
        var (sinPole, cosPole) = double.SinCosPi(Pole.DecDeg / 180);
        return SkyMap.FromFunction(map.Nside, position =>
        {
            var (sinDec, cosDec) = double.SinCosPi(position.DecDeg / 180);
            var (sinRa, cosRa) = double.SinCosPi((position.RaDeg - Pole.RaDeg) / 180);
            var (x, y) = (sinDec * cosPole - cosDec * sinPole * cosRa, cosDec * sinRa);
            var z = sinDec * sinPole + cosDec * cosPole * cosRa;
            var (i, q, u) = source.At(
                EquatorialPoleLongitudeDeg - double.RadiansToDegrees(Math.Atan2(y, x)),
                double.RadiansToDegrees(Math.Atan2(z, Math.Sqrt(x * x + y * y))));

            // Every polarization angle gains the position angle of this frame's pole.
            var (sin, cos) = Math.SinCos(2 * Math.Atan2(-cosPole * sinRa, sinPole * cosDec - cosPole * sinDec * cosRa));
            return new SkyPixel(i, (float)(q * cos - u * sin), (float)(q * sin + u * cos));
        });
    }
}
