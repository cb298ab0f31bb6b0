using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles.Format;
using static PolActors.Storage.Dirfiles.Format.FormatSyntax;

namespace PolActors.Storage.Dirfiles;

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
        _lines.Add($"{Checked(name)} RAW {RawTypes.NameOf(type)} 1\n");
        _rawNames.Add(name);
        return _rawNames.Count - 1;
    }

    /// <summary>
    /// Offers scale × input, as an alias of a metafield. Debian's GetData 0.11 refuses a whole dirfile over any plain
    /// line that defines a derived field, and reads this form, which means the same.
    /// </summary>
    public void AddScaled(string name, string input, double scale)
    {
        _lines.Add(FormattableString.Invariant(
            $"/META {Quote(input)} {Checked(name)} LINCOM 1 {Quote(input)} {scale:R} 0\n"));
        _lines.Add($"/ALIAS {Quote(name)} {Quote($"{input}/{name}")}\n");
    }

    private static string Checked(string name) => FieldNamer.IsSafe(name)
        ? Quote(name)
        : throw new ArgumentException($"\"{name}\" is not safe as the name of a field.", nameof(name));
}
