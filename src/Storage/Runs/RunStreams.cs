using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;
using PolActors.Storage.Text;

namespace PolActors.Storage.Runs;

/// <summary>A run on disk, as the map-maker reads it. A growing run ends where it was when opened.</summary>
internal sealed class RunStreams : ITimeStreams, IDisposable
{
    private readonly Dirfile _dirfile;
    private readonly string _instrumentPath;
    private readonly ResampledField?[] _pointing;
    private readonly (ResampledField Volts, ResampledField? Flags)[] _channels;
    private readonly int _samplesPerFrame;

    /// <param name="dirfile">Owned, and disposed of, by this object.</param>
    /// <param name="instrument">Has at least one channel.</param>
    public RunStreams(Dirfile dirfile, Instrument instrument, string instrumentPath)
    {
        (_dirfile, Instrument, _instrumentPath) = (dirfile, instrument, instrumentPath);
        var first = Instrument.Channels[0];
        _samplesPerFrame = dirfile.SamplesPerFrame(Require(first.Field, $"channel {first.Name}"));
        _channels = [.. Instrument.Channels.Select(channel => (VoltsOf(channel), FlagsOf(channel)))];
        var pointing = Instrument.Pointing;
        var fields = (pointing?.All ?? []).ToDictionary(name => name, name => Field(name, "[pointing]"));
        _pointing = Array.ConvertAll(
            [pointing?.RightAscension, pointing?.Declination, pointing?.Angle, pointing?.HalfWavePlate],
            name => name is null ? null : fields[name]);
        SampleCount = Instrument.Channels.Max(channel => dirfile.SampleCount(channel.Field));
    }

    public Instrument Instrument { get; }

    public long SampleCount { get; }

    public string Path => _dirfile.Path;

    /// <inheritdoc cref="Dirfile.Stamp"/>
    public ulong Stamp => _dirfile.Stamp;

    /// <param name="instrumentPath">Null for the run's own.</param>
    /// <param name="stokes">What is to be mapped; null for all that the instrument measures.</param>
    public static RunStreams Open(string runPath, string? instrumentPath = null, StokesSet? stokes = null)
    {
        var use = stokes switch
        {
            null => InstrumentUse.Mapping,
            StokesSet.I => InstrumentUse.MappingIntensity,
            _ => InstrumentUse.MappingPolarization,
        };
        var path = instrumentPath ?? System.IO.Path.Combine(runPath, InstrumentFile.NameInRun);
        return Open(runPath, path, () => instrumentPath is not null || File.Exists(path)
            ? InstrumentFile.Read(path, use)
            : throw InputException.In(path, "there is no such file. Put one there, or name one with --instrument."));
    }

    public static RunStreams Open(string runPath, Instrument instrument) => Open(runPath, runPath, () => instrument);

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

    public void ReadVolts(int channel, long firstSample, Span<double> destination)
    {
        var (volts, flags) = _channels[channel];
        volts.ReadHeld(firstSample, destination);
        flags?.Mask(firstSample, destination);
    }

    public void Dispose() => _dirfile.Dispose();

    private static RunStreams Open(string runPath, string instrumentPath, Func<Instrument> readInstrument) =>
        StoredRun.Open(runPath, dirfile => new RunStreams(dirfile, readInstrument(), instrumentPath));

    private ResampledField VoltsOf(PsbChannel channel)
    {
        var field = Field(channel.Field, $"channel {channel.Name}");
        return _dirfile.SamplesPerFrame(channel.Field) == _samplesPerFrame
            ? field
            : throw InputException.In(
                _instrumentPath,
                $"channels {Instrument.Channels[0].Name} and {channel.Name} are sampled at different rates in "
                + $"{_dirfile.Path}. List the channels of one rate.");
    }

    private ResampledField? FlagsOf(PsbChannel channel)
    {
        var defaultName = channel.DefaultFlagsField;
        var name = channel.FlagsField ?? (_dirfile.MayDefine(defaultName) ? defaultName : null);
        return name is null ? null : Field(name, $"the flags of channel {channel.Name}");
    }

    private ResampledField Field(string name, string role) => new(_dirfile, Require(name, role), _samplesPerFrame);

    private string Require(string name, string role) => _dirfile.MayDefine(name)
        ? name
        : throw InputException.In(
            _instrumentPath,
            $"the field \"{name}\", named for {role}, is not in {_dirfile.Path}. "
            + NameSuggestions.Hint(name, _dirfile.FieldNames));
}
