using PolActors.Protocols.Boards;
using static PolActors.Protocols.Dirfiles.Format.FormatSyntax;

namespace PolActors.Protocols.Dirfiles;

/// <summary>The fields of a dirfile to be written, all at one sample a frame. Names come from a namer.</summary>
internal sealed class DirfileLayout
{
    private readonly List<string> _lines = [];
    private readonly List<string> _rawNames = [];

    public IReadOnlyList<string> RawNames => _rawNames;

    /// <summary>The last raw field is the reference: it is written last, so it never promises too much.</summary>
    public string FormatText =>
        $"/VERSION 9\n/ENDIAN little\n/ENCODING none\n{string.Concat(_lines)}/REFERENCE {Quote(_rawNames[^1])}\n";

    /// <summary>Returns the number by which to append to the field.</summary>
    public int AddRaw(string name, SampleType type)
    {
        Add(name, $"RAW {RawTypes.NameOf(type)} 1");
        _rawNames.Add(name);
        return _rawNames.Count - 1;
    }

    /// <summary>Offers scale × input, with the unit that Kst puts on the axis.</summary>
    public void AddScaled(string name, string input, double scale, string unit)
    {
        Add(name, $"LINCOM 1 {Quote(input)} {scale:R} 0");
        _lines.Add($"/META {Quote(name)} units STRING {Quote(unit)}\n");
    }

    private void Add(string name, FormattableString definition) => _lines.Add(FieldNamer.IsSafe(name)
        ? $"{Quote(name)} {FormattableString.Invariant(definition)}\n"
        : throw new ArgumentException($"\"{name}\" is not safe as the name of a field.", nameof(name)));
}
