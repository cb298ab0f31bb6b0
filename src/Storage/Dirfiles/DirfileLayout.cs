using System.Buffers;
using System.Text.RegularExpressions;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles.Format;
using static PolActors.Storage.Dirfiles.Format.FormatSyntax;

namespace PolActors.Storage.Dirfiles;

/// <summary>The fields of a new dirfile. Names come from <see cref="FieldNamer"/>.</summary>
internal sealed class DirfileLayout
{
    private readonly List<string> _lines = [];
    private readonly List<string> _rawNames = [];
    private readonly List<SampleType> _rawTypes = [];
    private readonly List<int> _rawStrides = [];
    private readonly List<string> _laggingNames = [];

    /// <summary>Of the fields in <see cref="RawNames"/> whose stride is 1.</summary>
    public int SamplesPerFrame { get; init; } = 1;

    public IReadOnlyList<string> RawNames => _rawNames;

    /// <summary>Of the fields in <see cref="RawNames"/>.</summary>
    public IReadOnlyList<SampleType> Types => _rawTypes;

    /// <summary>How many of the reference's samples each of <see cref="RawNames"/> spans with one of its own.</summary>
    public IReadOnlyList<int> Strides => _rawStrides;

    /// <summary>Raw fields that are computed from the others, and written after them.</summary>
    public IReadOnlyList<string> LaggingNames => _laggingNames;

    /// <summary>The reference field is the last written, so readers never count a frame that is incomplete.</summary>
    public string FormatText =>
        $"/VERSION 9\n/ENDIAN little\n/ENCODING none\n{string.Concat(_lines)}"
        + $"/REFERENCE {Quote(_laggingNames.LastOrDefault() ?? _rawNames[^1])}\n";

    /// <summary>Returns the index with which to append to the field.</summary>
    /// <param name="stride">A divisor of <see cref="SamplesPerFrame"/>, for a slower field.</param>
    public int AddRaw(string name, SampleType type, int stride = 1)
    {
        _lines.Add(RawLine(name, type, SamplesPerFrame / stride));
        _rawNames.Add(name);
        _rawTypes.Add(type);
        _rawStrides.Add(stride);
        return _rawNames.Count - 1;
    }

    public void AddLagging(string name, SampleType type, int samplesPerFrame)
    {
        _lines.Add(RawLine(name, type, samplesPerFrame));
        _laggingNames.Add(name);
    }

    /// <summary>
    /// Defines scale × input, as an alias of a metafield. Debian's GetData 0.11 rejects a whole dirfile if a plain line
    /// defines a derived field, but reads this equivalent form.
    /// </summary>
    public void AddScaled(string name, string input, double scale)
    {
        _lines.Add(FormattableString.Invariant(
            $"/META {Quote(input)} {Checked(name)} LINCOM 1 {Quote(input)} {scale:R} 0\n"));
        _lines.Add($"/ALIAS {Quote(name)} {Quote($"{input}/{name}")}\n");
    }

    /// <summary>
    /// Defines offset + scale × the frame's number, as a metafield of the parent, for the same reason.
    /// </summary>
    public void AddRamp(string name, string parent, double scale, double offset)
    {
        _lines.Add(FormattableString.Invariant(
            $"/META {Quote(parent)} {Checked(name)} LINCOM 1 {NameScope.Index} {scale:R} {offset:R}\n"));
        _lines.Add($"/ALIAS {Quote(name)} {Quote($"{parent}/{name}")}\n");
    }

    /// <summary>Kst labels its axes with this.</summary>
    public void AddUnit(string rawName, string unit) =>
        _lines.Add($"/META {Quote(rawName)} units STRING {Quote(unit)}\n");

    private static string RawLine(string name, SampleType type, int samplesPerFrame) =>
        FormattableString.Invariant($"{Checked(name)} RAW {RawTypes.NameOf(type)} {samplesPerFrame}\n");

    private static string Checked(string name) => FieldNamer.IsSafe(name)
        ? Quote(name)
        : throw new ArgumentException($"\"{name}\" is not safe as the name of a field.", nameof(name));
}

/// <summary>Allocates names that are valid as fields and as files on every system, and unique ignoring case.</summary>
internal sealed partial class FieldNamer
{
    // At up to three bytes a character, with a suffix, this stays within a file name's 255 bytes.
    public const int MaxLength = 80;

    private static readonly SearchValues<char> Forbidden = SearchValues.Create("&/;<>|.\\:*?\"");

    private readonly HashSet<string> _taken = new(StringComparer.OrdinalIgnoreCase);

    public static bool IsSafe(string name) => name == Sanitize(name);

    /// <summary>The wanted name if it is safe and free, or else one like it.</summary>
    public string Claim(string wanted)
    {
        var name = Sanitize(wanted);
        var stem = name[..Math.Min(name.Length, MaxLength - 8)];
        for (var number = 2; !_taken.Add(name); number++)
        {
            name = Sanitize($"{stem}_{number}");
        }

        return name;
    }

    private static string Sanitize(string name)
    {
        var clean = string.Concat(name.Take(MaxLength).Select(character =>
            char.IsControl(
                character) || char.IsSurrogate(character) || Forbidden.Contains(character) ? '_' : character)).Trim();
        return clean == "" || Reserved().IsMatch(clean) ? $"{clean}_" : clean;
    }

    // The dirfile's own names, and Windows' devices.
    [GeneratedRegex(@"\A(INDEX|FILEFRAM|(?i:format|con|prn|aux|nul|(com|lpt)[\d¹²³]|con(in|out)\$))\z")]
    private static partial Regex Reserved();
}
