using MathNet.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Readout.Bias;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;
using PolActors.Storage.Runs;

namespace PolActors.Storage.Inputs;

/// <summary>An input with each AC-biased channel demodulated, and its quadrature and flags beside it.</summary>
internal sealed class DemodulatedInput : Input
{
    private readonly Input _inner;
    private readonly Dictionary<string, Output> _outputs = [];

    /// <summary>The carriers, under their own names, where the input has them under their channels'.</summary>
    private readonly Dictionary<string, string> _carriers = [];

    /// <summary>The inner input's frames in one of ours, which must hold whole samples of every field.</summary>
    private readonly long _frames = 1;

    private DemodulatedInput(Input inner, Instrument instrument, IReadOnlyList<string>? fields)
        : base(inner.Path)
    {
        _inner = inner;
        List<string> warnings = [.. inner.Warnings];
        var used = inner.Fields.Select(field => field.Name).ToHashSet();
        var channels = instrument.Channels.Where(channel => channel.Demodulation is not null && Holds(channel.Field));
        foreach (var channel in channels)
        {
            var (demodulated, carrier) = Open(instrument, channel);
            var period = channel.Demodulation!.Ratio.Inputs;
            _frames = Euclid.LeastCommonMultiple(
                _frames, period / Euclid.GreatestCommonDivisor(period, carrier.SamplesPerFrame));
            _carriers[channel.CarrierField] = carrier.Name;
            foreach (var (name, part) in PartsOf(channel))
            {
                _outputs[name] = new Output(demodulated, part, carrier);
            }

            warnings.AddRange(
                used.Contains(channel.Field) && demodulated.Warning(carrier.SampleCount) is { } text ? [text] : []);
        }

        IEnumerable<string> WithMade(InputField field) => _outputs.TryGetValue(field.Name, out var output)
            && output.Source.Channel is var channel && channel.Field == field.Name
                ? [field.Name, channel.QuadratureField, channel.DefaultFlagsField, channel.CarrierField]
                : [field.Name];
        Fields = [.. (fields ?? inner.Fields.SelectMany(WithMade).Distinct()).Select(Field)];
        Signals = fields is null ? [.. inner.Signals.Select(field => Field(field.Name))] : Fields;
        Warnings = warnings;
    }

    public override IReadOnlyList<InputField> Fields { get; }

    public override IReadOnlyList<InputField> Signals { get; }

    public override IReadOnlyList<string> Warnings { get; }

    public override Instrument? Instrument => _inner.Instrument;

    /// <param name="open">Opens the input as it is stored, with these fields.</param>
    public static Input Open(
        Instrument instrument, IReadOnlyList<string>? fields, Func<IReadOnlyList<string>?, Input> open)
    {
        string Stored(string name) => instrument.Channels.FirstOrDefault(channel => channel.Demodulation is not null
            && (name == channel.CarrierField || PartsOf(channel).Any(part => part.Name == name)))?.Field ?? name;
        var inner = open(fields?.Select(Stored).Distinct().ToList());
        try
        {
            return new DemodulatedInput(inner, instrument, fields);
        }
        catch
        {
            inner.Dispose();
            throw;
        }
    }

    public override InputField Field(string name)
    {
        if (_outputs.TryGetValue(name, out var output))
        {
            var (lockIn, carrier) = (output.Source.LockIn, output.Carrier);
            var unit = output.Part == LockInPart.Flags ? null : carrier.Unit ?? "V";
            return new(name, unit, lockIn.Count(carrier.SampleCount), Checked(lockIn.Count(PerFrame(carrier))))
            {
                Demodulation = lockIn.Settings,
            };
        }

        var stored = _inner.Field(_carriers.GetValueOrDefault(name, name));
        return stored with { Name = name, SamplesPerFrame = Checked(PerFrame(stored)) };
    }

    public override double RateHz(InputField field) => _outputs.TryGetValue(field.Name, out var output)
        ? _inner.RateHz(output.Carrier) * output.Ratio.Outputs / output.Ratio.Inputs
        : _inner.RateHz(Stored(field));

    public override Func<long, double> SecondsOf(InputField field) =>
        _outputs.ContainsKey(field.Name) ? base.SecondsOf(field) : _inner.SecondsOf(Stored(field));

    public override int Read(InputField field, long firstSample, Span<double> destination) =>
        _outputs.TryGetValue(field.Name, out var output)
            ? output.Read(firstSample, destination, isMasked: false)
            : _inner.Read(Stored(field), firstSample, destination);

    public override int ReadMasked(InputField field, long firstSample, Span<double> destination) =>
        _outputs.TryGetValue(field.Name, out var output)
            ? output.Read(firstSample, destination, isMasked: true)
            : _inner.ReadMasked(Stored(field), firstSample, destination);

    public override SampleType? StoredType(InputField field) =>
        _outputs.ContainsKey(field.Name) ? null : _inner.StoredType(Stored(field));

    public override int ReadIntegers(InputField field, long firstSample, Span<long> destination) =>
        _inner.ReadIntegers(Stored(field), firstSample, destination);

    public override bool Holds(string name) => _outputs.ContainsKey(name) || _inner.Holds(name);

    public override void Dispose() => _inner.Dispose();

    private static (string Name, LockInPart Part)[] PartsOf(PsbChannel channel) =>
    [
        (channel.Field, LockInPart.Amplitude), (channel.QuadratureField, LockInPart.Quadrature),
        (channel.DefaultFlagsField, LockInPart.Flags),
    ];

    private long PerFrame(InputField stored) => stored.SamplesPerFrame * _frames;

    private int Checked(long perFrame) => perFrame <= int.MaxValue && _frames <= int.MaxValue
        ? (int)perFrame
        : throw InputException.In(Path, "the channels' rates have no common period. Give them the same rate_hz.");

    private InputField Stored(InputField field) => field with
    {
        Name = _carriers.GetValueOrDefault(field.Name, field.Name),
        SamplesPerFrame = (int)(field.SamplesPerFrame / _frames),
    };

    private (DemodulatedChannel Channel, InputField Carrier) Open(Instrument instrument, PsbChannel channel)
    {
        if (_inner is DirfileInput { Dirfile: var run })
        {
            var sampled = _inner.Field(SampledFields.VoltsOf(run, channel));
            return (DemodulatedChannel.Open(run, instrument, channel)!, sampled);
        }

        var (carrier, settings) = (_inner.Field(channel.Field), channel.Demodulation!);
        if (_inner.RateHz(carrier) is var rateHz
            && Math.Abs(rateHz / settings.BoardRateHz - 1) > Demodulation.FrequencyTolerance)
        {
            throw InputException.In(Path, FormattableString.Invariant(
                $"it has {rateHz:G6} samples a second, and the instrument says {settings.BoardRateHz}. Correct one."));
        }

        SampleReader Reader(InputField field) => (first, samples) => _inner.ReadMasked(field, first, samples);
        var reference = settings.Reference is { } name ? Reader(_inner.Field(name)) : null;
        return (new DemodulatedChannel(channel, Reader(carrier), flags: null, reference), carrier);
    }

    private sealed record Output(DemodulatedChannel Source, LockInPart Part, InputField Carrier)
    {
        public RateRatio Ratio => Source.LockIn.Settings.Ratio;

        public int Read(long firstSample, Span<double> destination, bool isMasked) =>
            Source.Read(Part, Carrier.SampleCount, firstSample, destination, isMasked);
    }
}
