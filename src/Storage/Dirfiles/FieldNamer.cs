using System.Buffers;
using System.Text.RegularExpressions;

namespace PolActors.Storage.Dirfiles;

/// <summary>
/// Hands out names that are safe as fields and as files on every system, and that differ by more than their case.
/// </summary>
internal sealed partial class FieldNamer
{
    // At up to three bytes a character, with a suffix, this stays within a file name's 255 bytes.
    public const int MaxLength = 80;

    private static readonly SearchValues<char> Forbidden = SearchValues.Create("&/;<>|.\\:*?\"");

    private readonly HashSet<string> _taken = new(StringComparer.OrdinalIgnoreCase);

    public static bool IsSafe(string name) => name == Clean(name);

    /// <summary>The wanted name if it is safe and free, or else one like it.</summary>
    public string Claim(string wanted)
    {
        var name = Clean(wanted);
        var stem = name[..Math.Min(name.Length, MaxLength - 8)];
        for (var number = 2; !_taken.Add(name); number++)
        {
            name = Clean($"{stem}_{number}");
        }

        return name;
    }

    private static string Clean(string name)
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
