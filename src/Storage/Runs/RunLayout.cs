using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Runs;

/// <summary>
/// The fields of a board's run. The raw ones are, in order: each column as it was sent, each channel's flags, and
/// <see cref="LostField"/>.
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
    public RunLayout(BoardDescription board, string instrumentSource)
    {
        _board = board;
        _columnsByName = board.Columns.Index().ToDictionary(column => column.Item.Name, column => column.Index);
        var stated = board.InstrumentToml == "" ? null : ReadInstrument(instrumentSource);
        var unlisted = board.Columns.Where(column => column.Role == ColumnRole.Channel).Select(column => column.Name)
            .Except(stated?.Channels.SelectMany(channel => new[] { channel.Field, channel.Name }) ?? [])
            .Except(stated?.Fields.Select(field => field.Name) ?? []);
        PsbChannel[] channels = [.. stated?.Channels ?? [], .. unlisted.Select(name => new PsbChannel(name))];
        Channels = [.. channels.Select(channel => Locate(channel, instrumentSource))];
        AddFields(channels);
        foreach (var (name, unit) in stated?.Fields ?? [])
        {
            if (unit != "" && Fields.RawNames.Contains(StoredName(name)))
            {
                Fields.AddUnit(StoredName(name), unit);
            }
        }


        var instrument = stated ?? new Instrument(board.SampleRateHz, channels);
        InstrumentToml = stated is not null && _storedNames.All(name => name.Key == name.Value)
            ? board.InstrumentToml
            : InstrumentFile.Format(Renamed(instrument));
    }

    public DirfileLayout Fields { get; } = new();

    public IReadOnlyList<RunChannel> Channels { get; }

    /// <summary>The board's own text, unless a name in it could not be the name of a field.</summary>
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
            Fields.AddRamp(TimeField, Fields.RawNames[^1], 1 / _board.SampleRateHz, startS);
        }
    }

    private Instrument ReadInstrument(string source)
    {
        var instrument = InstrumentFile.Parse(_board.InstrumentToml, source, InstrumentUse.Recording);
        return Math.Abs((instrument.SampleRateHz / _board.SampleRateHz) - 1) < RateTolerance
            ? instrument
            : throw InputException.In(source, FormattableString.Invariant(
                $"sample_rate_hz is {instrument.SampleRateHz}, but the board says {_board.SampleRateHz}. Correct it."));
    }

    private int? ColumnOf(string name) => _columnsByName.TryGetValue(name, out var column) ? column : null;

    private RunChannel Locate(PsbChannel channel, string source)
    {
        var column = ColumnOf(channel.Field) ?? ColumnOf(channel.Name) ?? throw InputException.In(source,
            $"the board sends nothing named {channel.Field}. Use one of: "
            + string.Join(", ", _board.Columns.Take(40).Select(column => column.Name)));
        var flags = ColumnOf(channel.FlagsField ?? channel.DefaultFlagsField);
        return new RunChannel(channel.Name, column, _board.Columns[column].Type, channel.VoltsPerCount, flags)
        {
            Adc = channel.Adc,
        };
    }

    private void AddFields(PsbChannel[] channels)
    {
        // A column becomes NAME_RAW if a derived field takes its name. Names that are already valid are claimed first.
        var derived =
            channels.SelectMany(channel => new[] { channel.Field, channel.Name, channel.DefaultFlagsField }).ToArray();
        foreach (var name in derived.Union(_columnsByName.Keys).OrderByDescending(FieldNamer.IsSafe))
        {
            _storedNames[name] = _namer.Claim(name);
        }

        var replaced = derived.ToHashSet();
        foreach (var (name, type, _) in _board.Columns)
        {
            Fields.AddRaw(replaced.Contains(name) ? _namer.Claim($"{name}_RAW") : _storedNames[name], type);
        }

        var defined = new HashSet<string>();
        string ClaimOnce(string name) => defined.Add(name) ? _storedNames[name] : _namer.Claim(name);
        foreach (var (channel, located) in channels.Zip(Channels))
        {
            Fields.AddScaled(ClaimOnce(channel.Field), Fields.RawNames[located.Column], channel.VoltsPerCount);
            Fields.AddRaw(ClaimOnce(channel.DefaultFlagsField), SampleType.U8);
        }

        foreach (var (channel, located) in channels.Zip(Channels).Where(pair => !defined.Contains(pair.First.Name)))
        {
            Fields.AddScaled(ClaimOnce(channel.Name), Fields.RawNames[located.Column], channel.VoltsPerCount);
        }

        Fields.AddRaw(_namer.Claim(LostField), SampleType.U8);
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
            .. instrument.Channels.Select(channel =>
                channel with { Field = StoredName(channel.Field), FlagsField = StoredName(channel.DefaultFlagsField) }),
        ],
    };
}
