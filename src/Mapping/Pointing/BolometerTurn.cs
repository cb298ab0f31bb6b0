namespace PolActors.Mapping.Pointing;

/// <summary>Turns 2ψ from the focal plane's x axis to a bolometer's own axis: the cosine and sine to turn by.</summary>
internal readonly record struct BolometerTurn(double Cos, double Sin)
{
    /// <summary>ψ gains the bolometer's angle, or loses it behind a half-wave plate, which mirrors it.</summary>
    public static BolometerTurn Of(double angleDeg, bool behindPlate)
    {
        var (sin, cos) = double.SinCosPi((behindPlate ? -angleDeg : angleDeg) / 90);
        return new BolometerTurn(cos, sin);
    }

    public (double Cos2Psi, double Sin2Psi) Apply(double cos2Psi, double sin2Psi) =>
        (cos2Psi * Cos - sin2Psi * Sin, sin2Psi * Cos + cos2Psi * Sin);
}
