namespace PolActors.Readout.Instruments;

/// <summary>A detector looks hypot(x, y) away from the boresight, along the bearing PA + atan2(y, x).</summary>
internal readonly record struct FocalPlaneOffset(double XDeg, double YDeg);
