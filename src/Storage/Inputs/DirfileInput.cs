using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Storage.Inputs;

/// <summary>A dirfile as an <see cref="Input"/>. If it is still growing, it ends where it was when opened.</summary>
internal sealed class DirfileInput : Input
{
    private readonly Lazy<Instrument?> _instrument;
    private readonly double? _givenRateHz;
    private readonly bool _areFieldsChosen;
    private readonly (long Samples, int PerFrame)? _complete;
    private readonly List<string> _warnings;

    /// <param name="instrument">Null for the run's own.</param>
    public DirfileInput(string path, double? rateHz, IReadOnlyList<string>? fields, Instrument? instrument = null)
        : base(path)
    {
        var instrumentPath = System.IO.Path.Combine(path, InstrumentFile.NameInRun);
        _instrument = new(() => instrument
            ?? (File.Exists(instrumentPath) ? InstrumentFile.Read(instrumentPath, InstrumentUse.Recording) : null));
        (Dirfile, _givenRateHz, _areFieldsChosen) = (StoredRun.Open(path), rateHz, fields is not null);
        try
        {
            // The fields of a growing run are written one after another, so only the last one's length is sure.
            if (File.Exists(System.IO.Path.Combine(path, LinkRecord.NameInRun)))
            {
                var perFrame = Dirfile.Has(RunLayout.LostField) ? Dirfile.SamplesPerFrame(RunLayout.LostField) : 1;
                _complete = (SampledFields.CompleteCount(Dirfile, perFrame), perFrame);
            }

            _warnings =
            [
                .. Dirfile.Extent?.Warning is { } cutOff ? [cutOff] : Array.Empty<string>(),
                .. LinkRecord.ReadWarnings(path),
                .. Dirfile.MissingFragments.Select(missing => $"{missing}, so its fields are left out."),
                .. Dirfile.Unreadable
                    .Where(each => fields?.Any(name => each.Key == name + FlagEnding) ?? true)
                    .Select(each => $"{each.Value}, so the field {each.Key} is left out."),
            ];
            var recorded = Dirfile.FieldNames.Except(RunLayout.HasDerivedTime(Dirfile) ? [RunLayout.TimeField] : []);
            Fields = [.. fields?.Select(Field) ?? recorded.Select(FieldIfReadable).OfType<InputField>()];
        }
        catch
        {
            Dirfile.Dispose();
            throw;
        }
    }

    public Dirfile Dirfile { get; }

    public override IReadOnlyList<InputField> Fields { get; }

    public override IReadOnlyList<InputField> Signals => _areFieldsChosen ? Fields
        : ChannelFields.Any() ? [.. ChannelFields.Select(Field)]
        : [.. Fields.Where(each => !each.Name.EndsWith(FlagEnding, StringComparison.Ordinal))];

    public override IReadOnlyList<string> Warnings => _warnings;

    public override Instrument? Instrument => _instrument.Value;

    private IEnumerable<string> ChannelFields =>
        Instrument?.Channels.Select(channel => channel.Field).Where(Dirfile.Has).Distinct() ?? [];

    public override bool Holds(string name) => Dirfile.Has(name);

    public override InputField Field(string name)
    {
        var perFrame = Dirfile.SamplesPerFrame(name);
        var complete = _complete?.Samples * perFrame / _complete?.PerFrame;
        var count = Math.Min(Dirfile.SampleCount(name), complete ?? long.MaxValue);
        return new InputField(name, Dirfile.Unit(name), count, perFrame);
    }

    public override double RateHz(InputField field)
    {
        var (rateHz, perFrame) = _givenRateHz is { } given
            ? (given, Fields.Max(each => each.SamplesPerFrame))
            : StatedRate();
        return perFrame == field.SamplesPerFrame ? rateHz : rateHz * field.SamplesPerFrame / perFrame;
    }

    public override int Read(InputField field, long firstSample, Span<double> destination) => Dirfile.Read(
        field.Name, firstSample,
        destination[..(int)Math.Clamp(field.SampleCount - firstSample, 0, destination.Length)]);

    public override int ReadMasked(InputField field, long firstSample, Span<double> destination)
    {
        var count = Read(field, firstSample, destination);
        if (FlagsOf(field.Name) is { } flags)
        {
            new ResampledField(Dirfile, flags, field.SamplesPerFrame).Mask(firstSample, destination[..count]);
        }

        return count;
    }

    public override SampleType? StoredType(InputField field) => Dirfile.RawType(field.Name);

    public override int ReadIntegers(InputField field, long firstSample, Span<long> destination) =>
        Dirfile.ReadIntegers(field.Name, firstSample, destination);

    public override void Dispose() => Dirfile.Dispose();

    // A damaged file shows only when it is opened.
    private InputField? FieldIfReadable(string name)
    {
        try
        {
            return Field(name);
        }
        catch (InputException error)
        {
            _warnings.Add($"{error.Message} The field {name} is left out.");
            return null;
        }
    }

    private string? FlagsOf(string name)
    {
        var channel = Instrument?.Channels.FirstOrDefault(each => each.Field == name);
        var defaultName = (channel?.Name ?? name) + FlagEnding;
        return channel?.FlagsField ?? (Dirfile.Has(defaultName) ? defaultName : null);
    }

    private (double RateHz, int SamplesPerFrame) StatedRate() => Instrument is { } instrument
        ? (instrument.SampleRateHz,
            instrument.Channels.FirstOrDefault(each => Dirfile.Has(each.Field)) is { } channel
            ? Dirfile.SamplesPerFrame(SampledFields.VoltsOf(Dirfile, channel))
            : Dirfile.FieldNames.Select(Dirfile.SamplesPerFrame).DefaultIfEmpty(1).Max())
        : throw InputException.In(Path, "no instrument.toml gives the sample rate. Add --rate HZ.");
}
