using PolActors.Storage.Text;

namespace PolActors.Storage.Dirfiles.Format;

/// <summary>The lines of a dirfile's format file and of all that it includes.</summary>
internal sealed class FormatFile
{
    public const string Name = "format";

    // Limits on untrusted input, by convention: docs/limits.md.
    public const int MaxBytes = 16 << 20;
    public const int MaxIncludeDepth = 32;
    public const int MaxFragments = 4096;
    public const int MaxFields = 1 << 18;

    private static readonly string[] Directives =
    [
        "ALIAS", "ENCODING", "ENDIAN", "FRAMEOFFSET", "HIDDEN", "INCLUDE", "META", "NAMESPACE", "PROTECT", "REFERENCE",
        "VERSION",
    ];

    private long _bytesRead;
    private int _fragmentsRead;

    public FormatFile(string folder)
    {
        try
        {
            Read(new FormatFragment(Path.Combine(folder, Name)), NameScope.Top, depth: 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw InputException.In(folder, $"cannot be read ({error.Message}). Check its permissions.", error);
        }
    }

    /// <summary>By full name, in the order of the file.</summary>
    public OrderedDictionary<string, FieldLine> Fields { get; } = [];

    /// <summary>The reason for each field that was left out because its line is malformed.</summary>
    public Dictionary<string, string> Malformed { get; } = [];

    /// <summary>For each /INCLUDE whose file is missing, a clause that says so, after its file and line.</summary>
    public List<string> MissingFragments { get; } = [];

    public HashSet<string> Hidden { get; } = [];

    public string? Reference { get; private set; }

    // Before version 8 a directive needed no slash, and since then a field may have a directive's name.
    private static bool IsDirective(string[] tokens, FormatFragment fragment) =>
        tokens[0].StartsWith('/')
        || (fragment.Version < 8 && Directives.Contains(tokens[0]) && tokens is not [_, "RAW", _, _]);

    private static long ParseCount(string token, FormatFragment fragment) =>
        FormatSyntax.Integer(token, fragment.Version) is >= 0 and < 1e12 and var value && double.IsInteger(value)
            ? (long)value
            : throw new FormatException($"\"{token}\" should be a whole number, 0 or more");

    private static InputException TooLarge(string path) => InputException.In(
        path,
        $"a dirfile's format may have {MaxFields} fields and {MaxBytes >> 20} MiB in {MaxFragments} files at most. "
            + "Remove the fields or the /INCLUDE lines that you do not need.");

    private void Read(FormatFragment fragment, NameScope scope, int depth)
    {
        var number = 0;
        foreach (var line in ReadLines(fragment.Path))
        {
            number = Fields.Count + Malformed.Count + Hidden.Count < MaxFields
                ? number + 1
                : throw TooLarge(fragment.Path);
            try
            {
                var tokens = FormatSyntax.Split(line);
                if (tokens is [_, ..] && IsDirective(tokens, fragment))
                {
                    scope = ApplyDirective([tokens[0].TrimStart('/'), .. tokens[1..]], fragment, scope, number, depth);
                }
                else if (tokens is [var name, .. var rest])
                {
                    Define(new FieldLine(name, rest.FirstOrDefault(""), [.. rest.Skip(1)], scope, fragment, number));
                }
            }
            catch (FormatException error) when (line.TrimStart() is not ['/', ..])
            {
                Malformed[scope.FullName(line.TrimStart().Split()[0])] = $"{fragment.Path}:{number}: {error.Message}";
            }
            catch (FormatException error)
            {
                throw InputException.At(fragment.Path, number, $"{error.Message}. Correct or remove the line.");
            }
        }
    }

    private IEnumerable<string> ReadLines(string path) =>
        (_bytesRead += InputFile.Length(path) ?? 0) <= MaxBytes && ++_fragmentsRead <= MaxFragments
            ? FormatSyntax.Lines(path)
            : throw TooLarge(path);

    private void Define(FieldLine field)
    {
        var name = field.Scope.FullName(field.LocalName);
        if (!Fields.TryAdd(name, field))
        {
            Malformed[name] = $"{field.Fragment.Path}:{field.Line}: it is defined twice";
        }
    }

    private NameScope ApplyDirective(string[] tokens, FormatFragment fragment, NameScope scope, int line, int depth)
    {
        switch (tokens)
        {
            case ["NAMESPACE", var subspace, ..]:
                return scope.Entering(subspace);
            case ["INCLUDE", var file, .. var affixes]:
                var inner = scope.Including(affixes.FirstOrDefault(""), affixes.Skip(1).FirstOrDefault(""));
                Include(fragment with { Path = fragment.ResolvePath(file) }, inner, line, fragment, depth + 1);
                break;
            case ["ALIAS", var name, var target, ..]:
                Define(new FieldLine(name, FieldLine.Alias, [target], scope, fragment, line));
                break;
            case ["META", var parent, var name, var kind, .. var parameters]:
                Define(new FieldLine($"{parent}/{name}", kind, parameters, scope, fragment, line));
                break;
            case ["ENDIAN", "big" or "little", ..]:
                (fragment.IsBigEndian, fragment.IsArm) = (tokens[1] == "big", tokens is [_, _, "arm", ..]);
                break;
            case ["ENCODING", var scheme, ..]: fragment.Encoding = scheme; break;
            case ["FRAMEOFFSET", var frames, ..]: fragment.FrameOffset = ParseCount(frames, fragment); break;
            case ["VERSION", var version, ..]: fragment.Version = (int)ParseCount(version, fragment); break;
            case ["REFERENCE", var name, ..]: Reference = scope.FullName(name); break;
            case ["HIDDEN", var name, ..]: Hidden.Add(scope.FullName(name)); break;
            case ["PROTECT", ..]: break;
            default: throw new FormatException($"/{string.Join(' ', tokens)} is no directive of dirfile-format(5)");
        }

        return scope;
    }

    private void Include(FormatFragment fragment, NameScope scope, int line, FormatFragment parent, int depth)
    {
        if (depth > MaxIncludeDepth)
        {
            throw InputException.At(parent.Path, line,
                $"/INCLUDE nests more than {MaxIncludeDepth} deep. Check whether a fragment includes itself.");
        }

        if (!File.Exists(fragment.Path))
        {
            MissingFragments.Add(++_fragmentsRead <= MaxFragments
                ? $"{parent.Path}:{line}: the included file {fragment.Path} is missing"
                : throw TooLarge(parent.Path));
            return;
        }

        Read(fragment with { Path = Path.GetFullPath(fragment.Path) }, scope, depth);
    }
}
