using PolActors.Protocols.BoardFormats;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;
using PolActors.Storage.Text;
using PolActors.Storage.Toml;

namespace PolActors.Emulator.Replay;

/// <summary>A board that sends a run again: every field, in its own type, with the run's instrument.</summary>
internal sealed class ReplayedBoard : IBoard, IDisposable
{
    private readonly Dirfile _run;
    private readonly ReplayedField[] _fields;
    private long _position;

    private ReplayedBoard(Dirfile run, string instrumentText, string instrumentSource)
    {
        _run = run;
        var stated = InstrumentFile.Parse(instrumentText, instrumentSource, InstrumentUse.Recording);
        var perFrame = run.SamplesPerFrame(stated.Channels is [var first, ..] ? VoltsOf(first) : run.FieldNames[0]);
        SampleCount = SampledFields.CompleteCount(run, perFrame);
        string[] pointing = [.. stated.Pointing?.Angles ?? []];
        ReplayedField Field(string name, string source, ColumnRole role, double step = 1) =>
            new(run, name, source, role, perFrame, SampleCount) { IsAngle = pointing.Contains(name), Scale = step };

        // The recorder applies volts_per_count. Where the run has only volts, a board's own format needs them turned
        // back into counts; our protocol sends them as they are, and says that a count is a volt.
        var counts = stated.Channels.ToDictionary(channel => channel.Field, CountsOf);
        var isNative = LinkFormat.Of(stated).Kind == LinkFormat.Native.Kind;
        bool IsRescaled(PsbChannel channel) => isNative && counts[channel.Field] is null && channel.VoltsPerCount != 1;
        ReplayedField Channel(PsbChannel channel) => counts[channel.Field] is { } raw
            ? Field(channel.Field, raw, ColumnRole.Channel)
            : Field(channel.Field, VoltsOf(channel), ColumnRole.Channel, isNative ? 1 : channel.VoltsPerCount);

        var flags = stated.Channels.Where(channel => FlagsOf(channel) is not null).DistinctBy(FlagsOf)
            .ToDictionary(channel => FlagsOf(channel)!, SampledFlagsOf);
        var others = run.FieldNames.Union(pointing.OfType<string>())
            .Except([.. counts.Keys, .. counts.Values.OfType<string>(), .. flags.Keys, .. MadeByRecorder(stated)]);
        _fields =
        [
            .. stated.Channels.Select(Channel),
            .. flags.Select(each => Field(each.Key, each.Value, ColumnRole.Flags)),
            .. others.Select(name => Field(name, name, ColumnRole.Other)),
        ];
        var sent = stated with
        {
            Channels = [.. stated.Channels.Select(each => IsRescaled(each) ? each with { VoltsPerCount = 1 } : each)],
        };
        Description = new BoardDescription(
            "REPLAY",
            stated.SampleRateHz,
            [.. _fields.Select(field => field.Column)],
            stated.Channels.Any(IsRescaled) ? InstrumentFile.Format(sent) : instrumentText);
    }

    public BoardDescription Description { get; }

    /// <summary>A run that is still growing ends where it was when opened.</summary>
    public long SampleCount { get; }

    /// <param name="instrument">Null for the run's own.</param>
    public static ReplayedBoard Open(string runPath, (string Source, string Text)? instrument = null)
    {
        var run = StoredRun.Open(runPath);
        try
        {
            var own = Path.Combine(runPath, InstrumentFile.NameInRun);
            var (source, text) = instrument ?? (File.Exists(own)
                ? (own, TextFile.Read(own, TomlFile.LimitMiB))
                : throw InputException.In(own, "there is no such file. Put one there, or name one with --instrument."));
            return SampledFields.CompleteCount(run, samplesPerFrame: 1) > 0 && run.FieldNames.Count > 0
                ? new ReplayedBoard(run, text, source)
                : throw InputException.In(runPath, "the run has no samples. Replay another.");
        }
        catch
        {
            run.Dispose();
            throw;
        }
    }

    public SampleBlock? NextBlock(int maxSamples)
    {
        var block = new SampleBlock(Description.Columns, _position, (int)Math.Min(maxSamples, SampleCount - _position));
        foreach (var (column, field) in _fields.Index())
        {
            field.Fill(block, column);
        }

        _position = block.EndSample;
        return block.Count > 0 ? block : null;
    }

    public void Dispose() => _run.Dispose();

    // A board sends the carrier of an AC-biased channel, and the recorder demodulates it again.
    private string VoltsOf(PsbChannel channel) => SampledFields.VoltsOf(_run, channel);

    private string SampledFlagsOf(PsbChannel channel) =>
        SampledFields.IsStoredDemodulated(_run, channel)
        && _run.SamplesPerFrame(FlagsOf(channel)!) != _run.SamplesPerFrame(VoltsOf(channel))
            ? SampledFields.FlagsOf(_run, channel)!
            : FlagsOf(channel)!;

    private string? FlagsOf(PsbChannel channel) =>
        channel.FlagsField ?? (_run.Has(channel.DefaultFlagsField) ? channel.DefaultFlagsField : null);

    // The recorder derives these fields itself.
    private IEnumerable<string> MadeByRecorder(Instrument instrument) => instrument.Channels
        .SelectMany(channel => new[] { channel.Name, channel.DefaultFlagsField, $"{channel.DefaultFlagsField}_RAW" })
        .Concat(instrument.Channels.Where(channel => SampledFields.IsStoredDemodulated(_run, channel))
            .SelectMany(each => new[] { each.QuadratureField, VoltsOf(each), SampledFields.FlagsOf(_run, each)! }))
        .Append(RunLayout.LostField)
        .Concat(RunLayout.HasDerivedTime(_run) ? [RunLayout.TimeField] : []);

    /// <summary>The field of counts that the channel's volts are made from, if the run has one.</summary>
    private string? CountsOf(PsbChannel channel)
    {
        const int Checked = 4096;
        var name = $"{channel.Field}_RAW";
        if (!_run.Has(name) || _run.RawType(VoltsOf(channel)) is not null)
        {
            return null;
        }

        var (counts, volts) = (new double[Checked], new double[Checked]);
        _run.Read(name, 0, counts);
        _run.Read(VoltsOf(channel), 0, volts);
        return counts.Select(count => count * channel.VoltsPerCount).SequenceEqual(volts) ? name : null;
    }
}
