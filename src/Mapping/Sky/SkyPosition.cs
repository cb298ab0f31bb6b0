namespace PolActors.Mapping.Sky;

/// <summary>A direction on the sky: equatorial, unless its user says otherwise.</summary>
internal readonly record struct SkyPosition(double RaDeg, double DecDeg);
