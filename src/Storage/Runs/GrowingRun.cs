using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Runs;

/// <summary>A channel in volts, or any other field of a run, at its own rate. Sample k is at k / rate.</summary>
/// <param name="Unit">Empty if it is not known.</param>
/// <param name="Read">Flagged and lost samples read as NaN, as do those past the end.</param>
/// <param name="CountIn">How many of its samples are final once the run has this many of the board's.</param>
internal sealed record RunSignal(string Name, string Unit, double RateHz, SampleReader Read, Func<long, long> CountIn)
{
    /// <summary>Null for a field that is no channel.</summary>
    public PsbChannel? Channel { get; init; }

    /// <summary>Null unless it comes from a lock-in, which spreads a lost frame over its neighbours.</summary>
    public SampleReader? ReadLosses { get; init; }

    /// <summary>Of a lock-in only: what is wrong with the carrier just before a sample, if anything.</summary>
    public Func<long, string?>? CarrierFault { get; init; }

    /// <summary>It holds each reading for as long as that is good, as a sensor does, so NaN is a failure.</summary>
    public bool IsHeld { get; init; }
}

/// <summary>
/// A run as the live channels and the page read it: to its present end, with every field that is worth plotting. Any
/// number of threads may read at once, and no file stays open.
/// </summary>
internal sealed class GrowingRun : IDisposable
{
    private readonly Dirfile _dirfile;
    private readonly int _samplesPerFrame;
    private readonly string? _lostField;

    private GrowingRun(Dirfile dirfile)
    {
        var path = System.IO.Path.Combine(dirfile.Path, InstrumentFile.NameInRun);
        (_dirfile, _lostField) = (dirfile, dirfile.Has(RunLayout.LostField) ? RunLayout.LostField : null);
        var link = SidecarFile.Read(() => LinkRecord.Read(Path)).Content;
        (var stated, InstrumentProblem) = SidecarFile.Read(() => InstrumentFile.Read(path, InstrumentUse.Recording));

        // A run that we recorded has its channels in volts, and its rate in link.json too.
        Instrument = stated ?? (_lostField is not null && link is { SampleRateHz: > 0 }
            ? new Instrument(link.SampleRateHz, [])
            : throw new InputException(InstrumentProblem!));
        var first = Instrument.Channels.Select(channel => channel.Field).Concat(dirfile.FieldNames).FirstOrDefault()
            ?? throw InputException.In(Path, "this run has no field that can be read. Give another.");
        _samplesPerFrame = dirfile.SamplesPerFrame(_lostField ?? first);

        var housekeeping = Instrument.Fields.Select(field => field.Name)
            .Concat(Instrument.Sensors.Select(sensor => sensor.Name)).ToHashSet();
        var unlisted = UnlistedFields()
            .ToLookup(name => dirfile.Has(name + PsbChannel.FlagEnding) && !housekeeping.Contains(name));
        var signals = Instrument.Channels.Concat(unlisted[true].Select(name => new PsbChannel(name)))
            .SelectMany(SignalsOf).ToLookup(signal => signal.Channel is not null);
        Channels = [.. signals[true]];
        Fields = [.. unlisted[false].Select(SignalOf), .. signals[false]];
        StartUtc = link is not null && link.StartedUtc != default ? link.StartedUtc : StatedStart();
    }

    public string Path => _dirfile.Path;

    /// <summary>As the run states it. Its rate is the board's, in which the run's length and notes count.</summary>
    public Instrument Instrument { get; }

    /// <summary>Why <c>instrument.toml</c> is not used. Null if it is.</summary>
    public string? InstrumentProblem { get; }

    public IReadOnlyList<RunSignal> Channels { get; }

    /// <summary>Thermometers, pointing and all else that is no channel, nor a channel's counts or flags.</summary>
    /// <remarks>They end with the quadrature and the carrier of each AC-biased channel.</remarks>
    public IReadOnlyList<RunSignal> Fields { get; }

    /// <summary>The time of the first sample. Null if the run does not say.</summary>
    public DateTime? StartUtc { get; }

    /// <summary>Says what is left out of a run that a power cut ended. Null for any other.</summary>
    public string? TailWarning => _dirfile.Extent?.Warning;

    public long SampleCount
    {
        get
        {
            _dirfile.Extent?.LiftIfGrown();
            return SampledFields.CompleteCount(_dirfile, _samplesPerFrame);
        }
    }

    /// <summary>When the run last grew. Null for one that was not recorded by us.</summary>
    public DateTime? WrittenUtc => LastWriteUtc(UnsyncedTail.LostName) ?? LastWriteUtc(RunLayout.LostField);

    public static GrowingRun Open(string runPath) =>
        StoredRun.Open(runPath, dirfile => new GrowingRun(dirfile), FileUse.OpenedForEachRead);

    /// <summary>Reads nonzero where the link lost the frame of a signal's sample.</summary>
    public SampleReader LossesOf(RunSignal signal) => signal.ReadLosses is { } losses ? losses
        : _lostField is null ? (_, samples) => samples.Clear()
        : new ResampledField(
            _dirfile, _lostField, (int)Math.Round(_samplesPerFrame * signal.RateHz / Instrument.SampleRateHz)).ReadHeld;

    public void Dispose() => _dirfile.Dispose();

    private DateTime? LastWriteUtc(string name) =>
        new FileInfo(System.IO.Path.Combine(Path, name)) is { Exists: true } file ? file.LastWriteTimeUtc : null;

    private RunSignal[] SignalsOf(PsbChannel channel)
    {
        if (DemodulatedChannel.Open(_dirfile, Instrument, channel) is not { } demodulated)
        {
            // A reference is no detector, so it has no health.
            return [SignalOf(channel) with { Channel = Instrument.ReferenceNameOf(channel) is null ? channel : null }];
        }

        var (volts, flags) = (SampledFields.VoltsOf(_dirfile, channel), SampledFields.FlagsOf(_dirfile, channel));
        var carrier = SignalOf(channel.CarrierField, "V", volts, flags);
        var signals = new DemodulatedSignals(_dirfile, demodulated, carrier, () => SampleCount);
        return [signals.Amplitude, signals.Quadrature, carrier];
    }

    private RunSignal SignalOf(PsbChannel channel)
    {
        var flags = channel.FlagsField is { } own && _dirfile.Has(own) ? own
            : _dirfile.MayDefine(channel.DefaultFlagsField) ? channel.DefaultFlagsField
            : channel.FlagsField;
        return SignalOf(channel.Name, "V", channel.Field, flags);
    }

    private RunSignal SignalOf(string field)
    {
        // A sensor's reading is good where the board's frame was lost, and NaN where it is not good.
        if (Instrument.Sensors.FirstOrDefault(sensor => sensor.Name == field) is { } polled)
        {
            return SignalOf(field, polled.Unit, field, flagsField: null) with { IsHeld = true };
        }

        var unit = Instrument.Fields.FirstOrDefault(stated => stated.Name == field)?.Unit ?? _dirfile.Unit(field);
        var isAngle = Instrument.Pointing?.Angles.Contains(field) == true;
        var flags = _dirfile.Has(field + PsbChannel.FlagEnding) ? field + PsbChannel.FlagEnding : _lostField;
        return SignalOf(field, unit ?? (isAngle ? "deg" : ""), field, flags);
    }

    private RunSignal SignalOf(string name, string unit, string field, string? flagsField)
    {
        var perFrame = _dirfile.SamplesPerFrame(field);
        var values = new ResampledField(_dirfile, field, perFrame);
        var flags = flagsField is null ? null : new ResampledField(_dirfile, flagsField, perFrame);
        void Read(long first, Span<double> samples)
        {
            values.ReadHeld(first, samples);
            flags?.Mask(first, samples);
        }

        var rateHz = Instrument.SampleRateHz * perFrame / _samplesPerFrame;
        return new(name, unit, rateHz, Read, count => count * perFrame / _samplesPerFrame);
    }

    private IEnumerable<string> UnlistedFields()
    {
        var channels = Instrument.Channels;
        var listed = channels.SelectMany(channel => new[] { channel.Name, channel.Field, channel.FlagsField })
            .Concat(channels.Where(channel => channel.Demodulation is not null)
                .SelectMany(channel => new[] { channel.QuadratureField, channel.CarrierField }));
        var auxiliary = _dirfile.FieldNames.Concat(channels.Select(channel => channel.Name))
            .SelectMany(name => new[] { $"{name}_RAW", name + PsbChannel.FlagEnding });
        var time = RunLayout.HasDerivedTime(_dirfile) ? RunLayout.TimeField : null;
        return _dirfile.FieldNames.Except(listed.Concat(auxiliary).Concat([_lostField, time]).OfType<string>());
    }

    private DateTime? StatedStart()
    {
        Span<double> seconds = [0];
        return _dirfile.Has(RunLayout.TimeField) && _dirfile.Read(RunLayout.TimeField, 0, seconds) == 1
            && seconds[0] is > 0 and < uint.MaxValue
                ? DateTime.UnixEpoch.AddSeconds(seconds[0])
                : null;
    }
}
