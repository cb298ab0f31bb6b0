namespace PolActors.Mapping.Sky;

/// <summary>A vector in equatorial axes: x toward RA 0°, y toward RA 90° and z toward the north pole.</summary>
internal readonly record struct Direction(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(Dot(this));

    public static Direction operator +(Direction a, Direction b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Direction operator -(Direction a, Direction b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Direction operator *(Direction a, double gain) => new(a.X * gain, a.Y * gain, a.Z * gain);

    public double Dot(Direction other) => X * other.X + Y * other.Y + Z * other.Z;

    public SkyPosition ToPosition() =>
        new(180 * double.Atan2Pi(Y, X), 180 * double.Atan2Pi(Z, double.Hypot(X, Y)));
}

/// <summary>Unit vectors toward a place on the sky, and along its east and north.</summary>
internal readonly record struct TangentPlane(Direction Centre, Direction East, Direction North)
{
    public static TangentPlane At(SkyPosition position)
    {
        var (sinRa, cosRa) = double.SinCosPi(position.RaDeg / 180);
        var (sinDec, cosDec) = double.SinCosPi(position.DecDeg / 180);
        return new TangentPlane(
            new(cosDec * cosRa, cosDec * sinRa, sinDec),
            new(-sinRa, cosRa, 0),
            new(-sinDec * cosRa, -sinDec * sinRa, cosDec));
    }

    public static TangentPlane OfPixel(int nside, int nestedPixel) => At(Healpix.Centre(nside, nestedPixel));
}

/// <summary>A direction on the sky: equatorial, unless its user says otherwise.</summary>
internal readonly record struct SkyPosition(double RaDeg, double DecDeg);
