using System.Globalization;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles.Format;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>Builds the fields that a format defines, and records the reason for each that is unreadable.</summary>
internal sealed class FieldBuilder(FormatFile format, DirfileField index, FileUse use, DirfileExtent? extent)
{
    // Limits on untrusted input, by convention: docs/limits.md.
    public const int MaxDepth = 64;
    public const int MaxCost = 4096;
    public const int MaxSamplesPerFrame = 1 << 22;

    private readonly Dictionary<FieldLine, Lazy<double[]>> _constants = new(ReferenceEqualityComparer.Instance);
    private int _depth;

    public Dictionary<string, DirfileField> Built { get; } = new() { [NameScope.Index] = index };

    public Dictionary<string, string> Unreadable { get; } = new(format.Malformed);

    public FieldFiles Files { get; } = new(use);

    public DirfileField? Build(string name)
    {
        if (Built.TryGetValue(name, out var field) || Unreadable.ContainsKey(name)
            || !format.Fields.TryGetValue(name, out var line))
        {
            return field;
        }

        try
        {
            field = ++_depth <= MaxDepth ? Create(line) : null;
            return Built[name] = field is { Cost: <= MaxCost }
                ? field
                : throw new FormatException("it derives from itself, or through too many other fields");
        }
        catch (Exception error) when (error is FormatException or IOException or UnauthorizedAccessException)
        {
            Unreadable.TryAdd(name, $"{line.Fragment.Path}:{line.Line}: {error.Message}");
            return null;
        }
        finally
        {
            _depth--;
        }
    }

    /// <summary>The line that defines a name, past any aliases. Null if there is none.</summary>
    public FieldLine? Definition(string name)
    {
        var line = format.Fields.GetValueOrDefault(name);
        for (var hops = 0; line is { Kind: FieldLine.Alias, Parameters: [_, ..] } && hops < MaxDepth; hops++)
        {
            line = format.Fields.GetValueOrDefault(line.Scope.FullName(line[0]));
        }

        return line;
    }

    private DirfileField Create(FieldLine line) => line.Kind switch
    {
        "RAW" => Raw(line),
        FieldLine.Alias => Input(line, 0),
        "LINCOM" => LinearCombination(line),
        "BIT" or "SBIT" => Bits(line),
        "LINTERP" => new MappedField(Input(line, 0), Files.Table(line.Fragment.ResolvePath(line[1])).Interpolate),
        "POLYNOM" => new PolynomialField(Input(line, 0), [
            .. Enumerable.Range(1, Math.Clamp(line.Parameters.Length - 1, 2, 6)).Select(at => Scalar(line, at)),
        ]),
        "MULTIPLY" => new CombinedField(Input(line, 0), Input(line, 1), (left, right) => left * right),
        "DIVIDE" => new CombinedField(Input(line, 0), Input(line, 1), (left, right) => left / right),
        "RECIP" when Scalar(line, 1) is var dividend => new MappedField(Input(line, 0), value => dividend / value),
        "PHASE" => new PhaseField(Input(line, 0), Integer(line, 1, -int.MaxValue, int.MaxValue)),
        "INDIR" when Constants(line, line[1]) is var table => new MappedField(
            Input(line, 0), value => value >= 0 && value < table.Length ? table[(int)value] : double.NaN),
        _ => throw new FormatException($"fields of the type \"{line.Kind}\" cannot be read as a stream of numbers"),
    };

    private RawField Raw(FieldLine line)
    {
        var (type, samplesPerFrame) = (RawTypes.Parse(line[0]), Integer(line, 1, 1, MaxSamplesPerFrame));
        if (line.LocalName.Contains('/'))
        {
            throw new FormatException("the name of a raw field cannot have a slash");
        }

        var file = Files.DataOf(line, line.LocalName == extent?.Field ? extent.DraftPath : null);
        return new RawField(file, type, samplesPerFrame, line.Fragment, () => MaxSampleCount(samplesPerFrame));
    }

    private long MaxSampleCount(int samplesPerFrame) =>
        extent?.SampleCount is { } count && Built.TryGetValue(extent.Field, out var field)
            ? (long)((Int128)count * samplesPerFrame / field.SamplesPerFrame)
            : long.MaxValue;

    private DirfileField LinearCombination(FieldLine line)
    {
        var (start, terms) = FormatSyntax.Number(line[0]) is null
            ? (0, Math.Clamp((line.Parameters.Length + 2) / 3, 1, 3))
            : (1, Integer(line, 0, 1, 3));
        return Enumerable.Range(0, terms)
            .Select(term => start + (3 * term))
            .Select(
                DirfileField (at) => new PolynomialField(Input(line, at), Scalar(line, at + 2), Scalar(line, at + 1)))
            .Aggregate((sum, term) => new CombinedField(sum, term, (left, right) => left + right));
    }

    private BitField Bits(FieldLine line)
    {
        var first = Integer(line, 1, 0, 63);
        var count = line.Parameters.Length > 2 ? Integer(line, 2, 1, 64 - first) : 1;
        return new BitField(Input(line, 0), first, count, signed: line.Kind == "SBIT");
    }

    private DirfileField Input(FieldLine line, int parameter)
    {
        var name = line.Scope.FullName(line[parameter]);
        return Build(name) ?? throw new FormatException(
            Unreadable.ContainsKey(name) ? $"its input {name} cannot be read" : $"its input {name} is not defined");
    }

    private int Integer(FieldLine line, int parameter, int min, int max)
    {
        var value = FormatSyntax.Integer(line[parameter], line.Fragment.Version) ?? Scalar(line, parameter);
        return value >= min && value <= max
            ? (int)value
            : throw new FormatException($"{line[parameter]} should be from {min} to {max}");
    }

    /// <summary>A literal, the name of a CONST, or an element of a CARRAY as <c>name&lt;n&gt;</c>.</summary>
    private double Scalar(FieldLine line, int parameter) =>
        FormatSyntax.Number(line[parameter]) ?? line[parameter].Split('<', '>') switch
        {
            [var name] => Constants(line, name)[0],
            [var name, var element, ""] when int.TryParse(element, NumberStyles.None, null, out var at)
                && Constants(line, name) is var values && at < values.Length => values[at],
            _ => throw new FormatException($"{line[parameter]} is no element of a CARRAY"),
        };

    private double[] Constants(FieldLine referrer, string code) =>
        Definition(referrer.Scope.FullName(code)) is { Kind: "CONST" or "CARRAY", Parameters: [_, _, ..] } line
            ? ValuesOf(line)
            : throw new FormatException($"{code} is neither a real number nor a CONST or CARRAY");

    // Parsed once, or many users of one long array would take quadratic time.
    private double[] ValuesOf(FieldLine line)
    {
        _constants.TryAdd(line, new(() =>
            [.. line.Parameters.Skip(1).Select(token => Constant(token, line[0], line.Fragment.Version))]));
        return _constants[line].Value;
    }

    private static double Constant(string token, string type, int version) =>
        (RawTypes.Parse(type).IsFloat() ? FormatSyntax.Number(token) : FormatSyntax.Integer(token, version))
        ?? throw new FormatException($"the constant {token} is no real number");
}
