namespace PolActors.Readout.Instruments;

/// <summary>How a half-wave plate turns: steadily, in steps, or both. Polarization turns twice as far.</summary>
/// <param name="SpinHz">Turns of the plate itself in a second.</param>
/// <param name="StepS">The time between steps.</param>
internal sealed record PlateMotion(double SpinHz = 0, double StepDeg = 0, double StepS = 3600)
{
    /// <summary>From 0 to 360.</summary>
    public double AngleDegAt(double timeS)
    {
        var turns = SpinHz * timeS + StepDeg / 360 * Math.Floor(timeS / StepS);
        return 360 * (turns - Math.Floor(turns));
    }
}
