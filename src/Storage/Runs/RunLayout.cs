using MathNet.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Runs;

/// <summary>
/// The fields of a board's run. The raw ones are, in order: each column as it was sent, each channel's flags, each
/// sensor with its flags, and <see cref="LostField"/>. A demodulated channel adds its amplitude, quadrature and flags,
/// which lag.
/// </summary>
internal sealed class RunLayout
{
    public const string LostField = "FRAME_LOST";

    /// <summary>Seconds of UTC.</summary>
    public const string TimeField = "UNIX_TIME";

    /// <summary>Relative. It admits a rate that was rounded to a float, or to seven digits.</summary>
    private const double RateTolerance = 1e-6;

    private readonly BoardDescription _board;
    private readonly Dictionary<string, int> _columnsByName;
    private readonly FieldNamer _namer = new();
    private readonly Dictionary<string, string> _storedNames = [];

    /// <param name="instrumentSource">The name of the description's instrument.toml in error messages.</param>
    /// <param name="pollsSensors">Never true of an instrument.toml that came from the board.</param>
    public RunLayout(BoardDescription board, string instrumentSource, bool pollsSensors = false)
    {
        _board = board;
        _columnsByName = board.Columns.Index().ToDictionary(column => column.Item.Name, column => column.Index);
        var stated = board.InstrumentToml == "" ? null : ReadInstrument(instrumentSource);
        var unpolled = pollsSensors ? [] : stated?.Sensors ?? [];
        HasUnpolledSensors = unpolled.Any(sensor => ColumnOf(sensor.Name) is null);
        stated = unpolled is [] ? stated : WithoutSensors(stated!);
        var sensors = stated?.Sensors ?? [];
        var unlisted = board.Columns.Where(column => column.Role == ColumnRole.Channel).Select(column => column.Name)
            .Except(stated?.Channels.SelectMany(channel => new[] { channel.Field, channel.Name }) ?? [])
            .Except(stated?.Fields.Select(field => field.Name) ?? [])
            .Except(stated?.Channels.Select(channel => channel.Demodulation?.Reference).OfType<string>() ?? []);
        PsbChannel[] channels = [.. stated?.Channels ?? [], .. unlisted.Select(name => new PsbChannel(name))];
        Channels = [.. channels.Select(channel => Locate(channel, instrumentSource))];
        var frame = FrameSamples(channels, instrumentSource);
        frame = sensors is [] ? frame : SensorFields.FrameSamples(frame, board.SampleRateHz);
        Fields = new DirfileLayout { SamplesPerFrame = frame };
        AddFields(channels, instrumentSource);
        var lost = _namer.Claim(LostField);
        ClaimSensorNames(sensors, instrumentSource);
        Sensors = new SensorFields(Fields, sensors, board.SampleRateHz);
        Fields.AddRaw(lost, SampleType.U8);
        foreach (var (name, unit) in stated?.Fields ?? [])
        {
            if (unit != "" && Fields.RawNames.Contains(StoredName(name)) && sensors.All(sensor => sensor.Name != name))
            {
                Fields.AddUnit(StoredName(name), unit);
            }
        }

        var instrument = stated ?? new Instrument(board.SampleRateHz, channels);
        InstrumentToml = stated is not null && unpolled is [] && _storedNames.All(name => name.Key == name.Value)
            ? board.InstrumentToml
            : InstrumentFile.Format(Renamed(instrument));
    }

    public DirfileLayout Fields { get; }

    public IReadOnlyList<RunChannel> Channels { get; }

    public SensorFields Sensors { get; }

    /// <summary>Whether the instrument lists a sensor that is neither polled nor sent by the board.</summary>
    public bool HasUnpolledSensors { get; }

    /// <summary>The board's own text, unless it has a name that no field can have, or a sensor to leave out.</summary>
    public string InstrumentToml { get; }

    /// <summary>Whether the run's <see cref="TimeField"/> is the recorder's, and not a column of the board.</summary>
    public static bool HasDerivedTime(Dirfile run) => run.Has($"{LostField}/{TimeField}");

    /// <summary>
    /// Defines <see cref="TimeField"/> by the board's rate, unless the board has a column of that name.
    /// </summary>
    public void AddTime(DateTime startUtc)
    {
        if (!_storedNames.ContainsValue(TimeField))
        {
            var startS = (startUtc - DateTime.UnixEpoch).TotalSeconds;
            Fields.AddRamp(TimeField, Fields.RawNames[^1], Fields.SamplesPerFrame / _board.SampleRateHz, startS);
        }
    }

    /// <summary>The fewest samples of the board that hold whole samples of every demodulated channel.</summary>
    private static int FrameSamples(PsbChannel[] channels, string source) => channels.Aggregate(1, (frame, channel) =>
        Euclid.LeastCommonMultiple(frame, channel.Demodulation?.Ratio.Inputs ?? 1) is var common
        && common <= FieldBuilder.MaxSamplesPerFrame
            ? (int)common
            : throw InputException.In(source, $"the rate_hz of channel {channel.Name} has no short period in common "
                + "with the board's rate and the other channels'. Use rates that divide the board's."));

    private Instrument ReadInstrument(string source)
    {
        var instrument = InstrumentFile.Parse(_board.InstrumentToml, source, InstrumentUse.Recording);
        return Math.Abs((instrument.SampleRateHz / _board.SampleRateHz) - 1) < RateTolerance
            ? instrument
            : throw InputException.In(source, FormattableString.Invariant(
                $"sample_rate_hz is {instrument.SampleRateHz}, but the board says {_board.SampleRateHz}. Correct it."));
    }

    /// <summary>
    /// The run's copy may be given as the user's own file some day, so it must not keep a board's ports and commands.
    /// A sensor that the board sends as a column, as a replay does, stays as a field.
    /// </summary>
    private Instrument WithoutSensors(Instrument instrument) => instrument with
    {
        Sensors = [],
        Fields =
        [
            .. instrument.Sensors.Where(sensor => ColumnOf(sensor.Name) is not null)
                .Select(sensor => new HousekeepingField(sensor.Name, sensor.Unit))
                .UnionBy(instrument.Fields, field => field.Name),
        ],
    };

    private int? ColumnOf(string name) => _columnsByName.TryGetValue(name, out var column) ? column : null;

    private RunChannel Locate(PsbChannel channel, string source)
    {
        var column = ColumnOf(channel.Field) ?? ColumnOf(channel.Name) ?? throw NotSent(channel.Field, source);
        var flags = ColumnOf(channel.FlagsField ?? channel.DefaultFlagsField);
        return new RunChannel(channel.Name, column, _board.Columns[column].Type, channel.VoltsPerCount, flags)
        {
            Adc = channel.Adc,
        };
    }

    private InputException NotSent(string what, string source) => InputException.In(
        source,
        $"the board sends nothing named {what}. Use one of: "
        + string.Join(", ", _board.Columns.Take(40).Select(column => column.Name)));

    private void AddFields(PsbChannel[] channels, string source)
    {
        // A column becomes NAME_RAW if a derived field takes its name. Names that are already valid are claimed first.
        var derived =
            channels.SelectMany(channel => new[] { channel.Field, channel.Name, channel.DefaultFlagsField }).ToArray();
        foreach (var name in derived.Union(_columnsByName.Keys).OrderByDescending(FieldNamer.IsSafe))
        {
            _storedNames[name] = _namer.Claim(name);
        }

        var replaced = derived.ToHashSet();
        foreach (var channel in channels.Where(channel => channel.Demodulation is not null))
        {
            ClaimLockInNames(channel, replaced, source);
        }

        foreach (var (name, type, _) in _board.Columns)
        {
            Fields.AddRaw(replaced.Contains(name) ? _namer.Claim($"{name}_RAW") : _storedNames[name], type);
        }

        var defined = new HashSet<string>();
        string ClaimOnce(string name) => defined.Add(name) ? _storedNames[name] : _namer.Claim(name);
        foreach (var (channel, located) in channels.Zip(Channels))
        {
            var (field, flags) = (ClaimOnce(channel.Field), ClaimOnce(channel.DefaultFlagsField));
            if (channel.Demodulation?.Ratio is var (inputs, outputs))
            {
                var (stored, perFrame) = (channel with { Field = field }, Fields.SamplesPerFrame / inputs * outputs);
                Fields.AddLagging(field, SampleType.F64, perFrame);
                Fields.AddLagging(stored.QuadratureField, SampleType.F64, perFrame);
                Fields.AddLagging(flags, SampleType.U8, perFrame);
                (field, flags) = (stored.CarrierField, stored.CarrierField + PsbChannel.FlagEnding);
            }

            Fields.AddScaled(field, Fields.RawNames[located.Column], channel.VoltsPerCount);
            Fields.AddRaw(flags, SampleType.U8);
        }

        foreach (var (channel, located) in channels.Zip(Channels).Where(pair => !defined.Contains(pair.First.Name)))
        {
            var (input, scale) = channel.Demodulation is null
                ? (Fields.RawNames[located.Column], channel.VoltsPerCount)
                : (StoredName(channel.Field), 1);
            Fields.AddScaled(ClaimOnce(channel.Name), input, scale);
        }
    }

    private void ClaimSensorNames(IEnumerable<Sensor> sensors, string source)
    {
        var names = sensors.SelectMany(sensor => new[] { sensor.Name, sensor.FlagsField });
        if (names.FirstOrDefault(name => name == TimeField || _namer.Claim(name) != name) is { } taken)
        {
            throw InputException.In(source, $"a sensor makes the field {taken}, which the run has. Rename the sensor.");
        }
    }

    /// <summary>Readers find these by the channel's name, so they cannot be given others.</summary>
    /// <param name="derived">The names of the channels and of their flags.</param>
    private void ClaimLockInNames(PsbChannel channel, HashSet<string> derived, string source)
    {
        if (channel.Demodulation!.Reference is { } reference && ColumnOf(reference) is null
            && !derived.Contains(reference))
        {
            throw NotSent($"{reference}, which is the reference of channel {channel.Name}", source);
        }

        var stored = channel with { Field = StoredName(channel.Field) };
        string[] names = [stored.QuadratureField, stored.CarrierField, stored.CarrierField + PsbChannel.FlagEnding];
        if (Array.Find(names, name => _namer.Claim(name) != name) is { } taken)
        {
            throw InputException.In(source, $"demodulating {channel.Name} makes the field {taken}, and that name is "
                + "taken or too long. Rename the channel, or the column.");
        }
    }

    private string StoredName(string name) => _storedNames.GetValueOrDefault(name, name);

    private Instrument Renamed(Instrument instrument) => instrument with
    {
        Pointing = instrument.Pointing?.Renamed(StoredName),
        Fields = [.. instrument.Fields.Select(field => field with { Name = StoredName(field.Name) })],
        Alarms =
        [
            .. instrument.Alarms.Select(alarm =>
                alarm.Quantity is null ? alarm with { Subject = StoredName(alarm.Subject) } : alarm),
        ],
        Channels =
        [
            .. instrument.Channels.Select(channel => channel with
            {
                Field = StoredName(channel.Field),
                FlagsField = StoredName(channel.DefaultFlagsField),
                Demodulation = channel.Demodulation is { Reference: { } reference } lockIn
                    ? lockIn with { Reference = StoredName(reference) }
                    : channel.Demodulation,
            }),
        ],
    };
}
