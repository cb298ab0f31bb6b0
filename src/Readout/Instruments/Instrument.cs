namespace PolActors.Readout.Instruments;

/// <summary>The one description that drives the emulator and tells the map-maker what to undo.</summary>
/// <param name="SampleRateHz">Sample k of every channel is at time k / rate.</param>
internal sealed record Instrument(double SampleRateHz, IReadOnlyList<PsbChannel> Channels)
{
    private readonly double? _boardRateHz;

    /// <summary>The rate that the instrument file states. Only <see cref="Demodulated"/> has another.</summary>
    public double BoardRateHz { get => _boardRateHz ?? SampleRateHz; private init => _boardRateHz = value; }

    /// <summary>Null for an instrument that points nowhere, such as a board on the bench.</summary>
    public PointingFields? Pointing { get; init; }

    /// <summary>Null for the native protocol with default port settings.</summary>
    public BoardLink? Link { get; init; }

    public IReadOnlyList<HousekeepingField> Fields { get; init; } = [];

    public IReadOnlyList<Sensor> Sensors { get; init; } = [];

    public IReadOnlyList<Alarm> Alarms { get; init; } = [];

    public EmulatorSettings Emulator { get; init; } = EmulatorSettings.Default;

    /// <summary>Whether any channel has a stated angle and responds to it.</summary>
    public bool MeasuresPolarization => Channels.Any(channel => channel is { HasAngle: true, Leakage: < 1 });

    public bool IsAcBiased => Channels.Any(channel => channel.Demodulation is not null);

    /// <summary>The rate of a channel's stream, after any lock-in.</summary>
    public double RateHzOf(PsbChannel channel) => channel.Demodulation?.RateHz ?? BoardRateHz;

    /// <summary>The name by which a lock-in takes this channel as its reference. Null for a detector.</summary>
    public string? ReferenceNameOf(PsbChannel channel)
    {
        for (var i = 0; i < Channels.Count; i++)
        {
            if (Channels[i].Demodulation?.Reference is { } name && (name == channel.Field || name == channel.Name))
            {
                return name;
            }
        }

        return null;
    }

    /// <summary>The instrument at the rate of its streams, as a map sees it. They must all have one rate.</summary>
    public Instrument Demodulated() =>
        IsAcBiased ? this with { BoardRateHz = BoardRateHz, SampleRateHz = RateHzOf(Channels[0]) } : this;

    /// <summary>What a real board could say about itself: nothing that only the emulator knows.</summary>
    public Instrument WithoutEmulatorSettings() => this with
    {
        Emulator = EmulatorSettings.Default,
        Channels = [.. Channels.Select(channel => channel with { Noise = ChannelNoise.Unstated })],
    };
}

/// <summary>A board's wire format and port settings, which the protocols define.</summary>
internal abstract record BoardLink;

/// <summary>The names of the fields of a run that hold the boresight, all in degrees.</summary>
/// <param name="Angle">
/// The position angle of the focal plane's x axis, north through east. Null serves a map of I with no offsets.
/// </param>
/// <param name="HalfWavePlate">The plate's angle, or null if there is no plate.</param>
internal sealed record PointingFields(string RightAscension, string Declination, string? Angle, string? HalfWavePlate)
{
    public string? Azimuth { get; init; }

    public string? Elevation { get; init; }

    /// <summary>The index of the sweep, negative between sweeps. It is the only field that is not an angle.</summary>
    public string? Scan { get; init; }

    /// <summary>The fields that are set, except <see cref="Scan"/>.</summary>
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
