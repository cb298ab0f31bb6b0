using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Readout.Bias;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Instruments;
using PolActors.Storage.Text;

namespace PolActors.Storage.Runs;

/// <summary>A run on disk, as the map-maker reads it. A growing run ends where it was when opened.</summary>
internal sealed class RunStreams : ITimeStreams, IDisposable
{
    private readonly Dirfile _dirfile;
    private readonly string _instrumentPath;
    private readonly ResampledField?[] _pointing;
    private readonly SampleReader[] _channels;
    private readonly List<DemodulatedChannel> _lockIns = [];

    // Of the board.
    private readonly int _samplesPerFrame;
    private readonly long _length;

    private readonly RateRatio _ratio;
    private readonly Lazy<long> _wholeSampleCount;

    /// <param name="dirfile">Owned, and disposed of, by this object.</param>
    /// <param name="instrument">Has at least one channel.</param>
    public RunStreams(Dirfile dirfile, Instrument instrument, string instrumentPath)
    {
        (_dirfile, Instrument, _instrumentPath) = (dirfile, instrument.Demodulated(), instrumentPath);
        var first = Instrument.Channels[0];
        (_samplesPerFrame, _ratio) = (dirfile.SamplesPerFrame(SampledField(first)), RatioOf(first));
        _channels = [.. Instrument.Channels.Select(ReaderOf)];
        var pointing = Instrument.Pointing;
        var fields = (pointing?.All ?? []).ToDictionary(name => name, name => Field(name, "[pointing]"));
        _pointing = Array.ConvertAll(
            [pointing?.RightAscension, pointing?.Declination, pointing?.Angle, pointing?.HalfWavePlate],
            name => name is null ? null : fields[name]);
        _length = Instrument.Channels.Max(channel => dirfile.SampleCount(SampledField(channel)));
        SampleCount = _length * _ratio.Outputs / _ratio.Inputs;
        var whole = Math.Min(_length, SampledFields.CompleteCount(dirfile, _samplesPerFrame));
        _wholeSampleCount = new(() => _lockIns is [] ? whole : _lockIns.Min(each => each.LockIn.SettledCount(whole)));
    }

    /// <summary>At the rate of the streams, which are demodulated if they are AC-biased.</summary>
    public Instrument Instrument { get; }

    public long SampleCount { get; }

    /// <summary>The samples that cannot change as the run grows. Some fields are ahead, and a lock-in lags.</summary>
    public long WholeSampleCount => _wholeSampleCount.Value;

    public string Path => _dirfile.Path;

    /// <inheritdoc cref="Dirfile.Stamp"/>
    public ulong Stamp => _dirfile.Stamp;

    /// <param name="instrumentPath">Null for the run's own.</param>
    /// <param name="stokes">What is to be mapped; null for all that the instrument measures.</param>
    public static RunStreams Open(
        string runPath, string? instrumentPath = null, StokesSet? stokes = null, FileUse files = FileUse.HeldOpen)
    {
        var use = stokes switch
        {
            null => InstrumentUse.Mapping,
            StokesSet.I => InstrumentUse.MappingIntensity,
            _ => InstrumentUse.MappingPolarization,
        };
        var path = instrumentPath ?? System.IO.Path.Combine(runPath, InstrumentFile.NameInRun);
        return Open(runPath, path, files, () => instrumentPath is not null || File.Exists(path)
            ? InstrumentFile.Read(path, use)
            : throw InputException.In(path, "there is no such file. Put one there, or name one with --instrument."));
    }

    public static RunStreams Open(string runPath, Instrument instrument) =>
        Open(runPath, runPath, FileUse.HeldOpen, () => instrument);

    /// <summary>The recorder's warnings, and one for a tail that is left out, and for each doubtful carrier.</summary>
    public IEnumerable<string> Warnings() => LinkRecord.ReadWarnings(_dirfile.Path)
        .Concat(_lockIns.Select(each => each.Warning(_length)).Prepend(_dirfile.Extent?.Warning).OfType<string>());

    /// <summary>The sample of the streams at one of the board's, in which notes count.</summary>
    public long SampleAt(long boardSample) => (long)(boardSample / _ratio.Period);

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees)
    {
        if (_pointing[(int)angle] is { } field)
        {
            field.ReadAngles(firstSample, degrees);
        }
        else
        {
            degrees.Clear();
        }
    }

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        _channels[channel](firstSample, destination);

    public void Dispose() => _dirfile.Dispose();

    private static RunStreams Open(
        string runPath, string instrumentPath, FileUse files, Func<Instrument> readInstrument) =>
        StoredRun.Open(runPath, dirfile => new RunStreams(dirfile, readInstrument(), instrumentPath), files);

    private static RateRatio RatioOf(PsbChannel channel) => channel.Demodulation?.Ratio ?? new RateRatio(1, 1);

    /// <summary>The field at the instrument's stated rate.</summary>
    private string SampledField(PsbChannel channel) =>
        SampledFields.VoltsOf(_dirfile, channel) is var name
        && (name == channel.Field || channel.Demodulation is not null)
            ? Require(name, $"channel {channel.Name}")
            : throw InputException.In(
                _instrumentPath,
                $"channel {channel.Name} is AC-biased in {_dirfile.Path}. Copy its demodulate key from the run's "
                + $"{InstrumentFile.NameInRun}.");

    private SampleReader ReaderOf(PsbChannel channel)
    {
        if (_dirfile.SamplesPerFrame(SampledField(channel)) != _samplesPerFrame || RatioOf(channel) != _ratio)
        {
            throw InputException.In(
                _instrumentPath,
                $"channels {Instrument.Channels[0].Name} and {channel.Name} are sampled at different rates in "
                + $"{_dirfile.Path}. List the channels of one rate.");
        }

        if (DemodulatedChannel.Open(_dirfile, Instrument, channel) is { } lockIn)
        {
            _lockIns.Add(lockIn);
            return (first, samples) => lockIn.Read(LockInPart.Amplitude, _length, first, samples, isMasked: true);
        }

        var (volts, flags) = (Field(channel.Field, $"channel {channel.Name}"), FlagsOf(channel));
        return (first, samples) =>
        {
            volts.ReadHeld(first, samples);
            flags?.Mask(first, samples);
        };
    }

    private ResampledField? FlagsOf(PsbChannel channel)
    {
        var defaultName = channel.DefaultFlagsField;
        var name = channel.FlagsField ?? (_dirfile.MayDefine(defaultName) ? defaultName : null);
        return name is null ? null : Field(name, $"the flags of channel {channel.Name}");
    }

    private ResampledField Field(string name, string role) =>
        new(_dirfile, Require(name, role), (long)_samplesPerFrame * _ratio.Outputs, _ratio.Inputs);

    private string Require(string name, string role) => _dirfile.MayDefine(name)
        ? name
        : throw InputException.In(
            _instrumentPath,
            $"the field \"{name}\", named for {role}, is not in {_dirfile.Path}. "
            + NameSuggestions.Hint(name, _dirfile.FieldNames));
}
