namespace PolActors.Readout.Instruments;

/// <summary>The names of the fields of a run that hold the boresight, all in degrees.</summary>
/// <param name="Angle">The position angle of the focal plane's x axis, north through east.</param>
/// <param name="HalfWavePlate">The plate's angle, or null if there is no plate.</param>
internal sealed record PointingFields(string RightAscension, string Declination, string Angle, string? HalfWavePlate);
