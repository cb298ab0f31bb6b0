using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Runs;

/// <summary>A run as a viewer reads it: to its present end, with every field that is worth plotting.</summary>
internal sealed class GrowingRun : IDisposable
{
    private readonly Dirfile _dirfile;

    private GrowingRun(Dirfile dirfile)
    {
        _dirfile = dirfile;
        var path = Path.Combine(dirfile.Path, InstrumentFile.NameInRun);
        (var stated, InstrumentProblem) = SidecarFile.Read(() => InstrumentFile.Read(path, InstrumentUse.Recording));
        stated ??= FallbackInstrument() ?? throw new InputException(InstrumentProblem!);
        var others = UnlistedFields(stated).ToLookup(name => dirfile.Has(name + PsbChannel.FlagEnding));
        var lost = dirfile.Has(RunLayout.LostField) ? RunLayout.LostField : null;
        PsbChannel[] channels = [.. stated.Channels, .. others[true].Select(name => new PsbChannel(name))];
        PsbChannel[] all = [.. channels, .. others[false].Select(name => new PsbChannel(name) { FlagsField = lost })];
        ChannelCount = channels.Length;
        Streams = all.Length > 0
            ? new RunStreams(dirfile, stated with { Channels = all, Pointing = IfRecorded(stated.Pointing) }, path)
            : throw InputException.In(dirfile.Path, "this run has no field that can be read. Give another.");
    }

    /// <summary>Its instrument lists the detectors' channels, then the other fields in the same form.</summary>
    public RunStreams Streams { get; }

    /// <summary>How many of the streams are detectors' channels, and so in volts.</summary>
    public int ChannelCount { get; }

    /// <summary>Why <c>instrument.toml</c> is not used. Null if it is.</summary>
    public string? InstrumentProblem { get; }

    public long SampleCount => _dirfile.FrameCount * _dirfile.SamplesPerFrame(Streams.Instrument.Channels[0].Field);

    /// <summary>When the run last grew. Null for one that was not recorded by us.</summary>
    public DateTime? WrittenUtc =>
        new FileInfo(Path.Combine(_dirfile.Path, RunLayout.LostField)) is { Exists: true } file
            ? file.LastWriteTimeUtc
            : null;

    public static GrowingRun Open(string runPath) => StoredRun.Open(runPath, dirfile => new GrowingRun(dirfile));

    public void Dispose() => Streams.Dispose();

    /// <summary>A run that we recorded has its channels in volts, and its rate in <c>link.json</c> too.</summary>
    private Instrument? FallbackInstrument() =>
        _dirfile.Has(RunLayout.LostField)
        && SidecarFile.Read(() => LinkRecord.Read(_dirfile.Path)).Content is { SampleRateHz: > 0 and var rateHz }
            ? new Instrument(rateHz, [])
            : null;

    /// <summary>The fields at the channels' rate that are no listed channel, nor one's counts or flags.</summary>
    private IEnumerable<string> UnlistedFields(Instrument stated)
    {
        var listed = stated.Channels.SelectMany(channel => new[] { channel.Name, channel.Field, channel.FlagsField });
        var names = _dirfile.FieldNames.Concat(stated.Channels.Select(channel => channel.Name));
        var auxiliary = names.SelectMany(name => new[] { $"{name}_RAW", name + PsbChannel.FlagEnding });
        var first = stated.Channels.Select(channel => channel.Field).Concat(_dirfile.FieldNames).Where(_dirfile.Has);
        var perFrame = first.Select(_dirfile.SamplesPerFrame).FirstOrDefault();
        return _dirfile.FieldNames.Except([.. listed.OfType<string>(), .. auxiliary, RunLayout.LostField])
            .Where(name => _dirfile.SamplesPerFrame(name) == perFrame);
    }

    /// <summary>On the bench, a board may send none of the pointing that its instrument file names.</summary>
    private PointingFields? IfRecorded(PointingFields? pointing) =>
        pointing?.All.All(_dirfile.Has) == true ? pointing : null;
}
