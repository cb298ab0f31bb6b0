namespace PolActors.Readout.Instruments;

/// <summary>The names of the fields of a run that hold the boresight, all in degrees.</summary>
/// <param name="Angle">
/// The position angle of the focal plane's x axis, north through east. Null serves a map of I with no offsets.
/// </param>
/// <param name="HalfWavePlate">The plate's angle, or null if there is no plate.</param>
internal sealed record PointingFields(string RightAscension, string Declination, string? Angle, string? HalfWavePlate)
{
    public string? Azimuth { get; init; }

    public string? Elevation { get; init; }

    /// <summary>Numbers the sweeps, and is negative between them. It alone is no angle.</summary>
    public string? Scan { get; init; }

    /// <summary>Those that are named, but for <see cref="Scan"/>.</summary>
    public IEnumerable<string> Angles =>
        new[] { RightAscension, Declination, Angle, HalfWavePlate, Azimuth, Elevation }.OfType<string>();

    public IEnumerable<string> All => Scan is null ? Angles : Angles.Append(Scan);

    public PointingFields Renamed(Func<string, string> rename)
    {
        string? IfAny(string? name) => name is null ? null : rename(name);
        return new(rename(RightAscension), rename(Declination), IfAny(Angle), IfAny(HalfWavePlate))
        {
            Azimuth = IfAny(Azimuth),
            Elevation = IfAny(Elevation),
            Scan = IfAny(Scan),
        };
    }
}
