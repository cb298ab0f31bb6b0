using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Pointing;

/// <summary>A direction, by its parts along the boresight and along the focal plane's x and y axes.</summary>
internal readonly record struct FocalPlaneVector(double Forward, double X, double Y);

/// <summary>Where a detector looks, and the focal plane's axes once carried there along a great circle.</summary>
internal readonly record struct DetectorAxes(FocalPlaneVector Sight, FocalPlaneVector X, FocalPlaneVector Y)
{
    public static DetectorAxes At(FocalPlaneOffset offset)
    {
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(double.Hypot(offset.XDeg, offset.YDeg)));
        var (towardY, towardX) = Math.SinCos(Math.Atan2(offset.YDeg, offset.XDeg));
        var shear = (cos - 1) * towardX * towardY;
        return new DetectorAxes(
            new FocalPlaneVector(cos, sin * towardX, sin * towardY),
            new FocalPlaneVector(-sin * towardX, 1 + (cos - 1) * towardX * towardX, shear),
            new FocalPlaneVector(-sin * towardY, shear, 1 + (cos - 1) * towardY * towardY));
    }

    /// <summary>The place in the focal plane that lies at this offset from the detector, along its own axes.</summary>
    public FocalPlaneOffset Beside(double xDeg, double yDeg)
    {
        var (ahead, alongX, alongY) = At(new FocalPlaneOffset(xDeg, yDeg)).Sight;
        var forward = ahead * Sight.Forward + alongX * X.Forward + alongY * Y.Forward;
        var x = ahead * Sight.X + alongX * X.X + alongY * Y.X;
        var y = ahead * Sight.Y + alongX * X.Y + alongY * Y.Y;
        var sine = double.Hypot(x, y);
        var degPerSine = sine > 0 ? double.RadiansToDegrees(Math.Atan2(sine, forward)) / sine : 0;
        return new FocalPlaneOffset(x * degPerSine, y * degPerSine);
    }
}

/// <summary>Turns 2ψ from the focal plane's x axis to a bolometer's own axis: the cosine and sine to turn by.</summary>
internal readonly record struct PolarizationRotation(double Cos, double Sin)
{
    /// <summary>ψ gains the bolometer's angle, or loses it behind a half-wave plate, which mirrors it.</summary>
    public static PolarizationRotation Of(double angleDeg, bool behindPlate)
    {
        var (sin, cos) = double.SinCosPi((behindPlate ? -angleDeg : angleDeg) / 90);
        return new PolarizationRotation(cos, sin);
    }

    public (double Cos2Psi, double Sin2Psi) Apply(double cos2Psi, double sin2Psi) =>
        (cos2Psi * Cos - sin2Psi * Sin, sin2Psi * Cos + cos2Psi * Sin);
}
