using System.IO.Hashing;
using System.Text;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Dirfiles.Format;

namespace PolActors.Storage.Dirfiles;

/// <summary>
/// Reads a dirfile, which may be growing. Any number of threads may read at once. Asking about a field that is absent
/// or unreadable throws an <see cref="InputException"/> that says why.
/// </summary>
internal sealed class Dirfile : IDisposable
{
    private readonly Dictionary<string, DirfileField> _fields;
    private readonly List<DataFile> _files;
    private readonly FieldBuilder _builder;
    private readonly DirfileField? _reference;

    private Dirfile(string path, FileUse use, DirfileExtent? extent)
    {
        (Path, Extent) = (path, extent);
        var format = new FormatFile(path);
        var builder = new FieldBuilder(format, new IndexField(() => FrameCount), use, extent);
        var streams = format.Fields.Keys
            .Where(name => builder.Definition(name) is not { IsScalar: true } && builder.Build(name) is not null);
        FieldNames = [.. streams.Except(format.Hidden).Where(name => !name.Contains('/'))];
        (_builder, _fields, Unreadable) = (builder, builder.Built, builder.Unreadable);
        _files = [.. builder.Files.Data];
        MissingFragments = format.MissingFragments;
        _reference = format.Fields.Keys.Prepend(format.Reference ?? "")
            .Select(_fields.GetValueOrDefault).OfType<RawField>().FirstOrDefault();
    }

    public string Path { get; }

    /// <summary>Null if every field is read to the end of its file.</summary>
    public DirfileExtent? Extent { get; }

    /// <summary>The readable vector fields, in the format's order, but INDEX, metafields and hidden ones.</summary>
    public IReadOnlyList<string> FieldNames { get; }

    /// <summary>The unreadable fields, each with its file, its line and the reason.</summary>
    public IReadOnlyDictionary<string, string> Unreadable { get; }

    /// <inheritdoc cref="FormatFile.MissingFragments"/>
    public IReadOnlyList<string> MissingFragments { get; }

    /// <summary>The whole frames in the reference field. In a growing run, every field has at least these.</summary>
    public long FrameCount => _reference?.SampleCountAt(1) ?? 0;

    /// <summary>Changes whenever a file is written, and is the same from any machine that mounts the folder.</summary>
    public ulong Stamp => XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(string.Join(
        '\n',
        from path in _files.Select(file => file.Location).Append(System.IO.Path.Combine(Path, FormatFile.Name))
        let file = new FileInfo(path)
        select FormattableString.Invariant($"{file.Name} {file.Length} {file.LastWriteTimeUtc.Ticks}"))));

    public static Dirfile Open(string path, FileUse use = FileUse.HeldOpen, DirfileExtent? extent = null)
    {
        if (File.Exists(System.IO.Path.Combine(path, FormatFile.Name)))
        {
            return new Dirfile(path, use, extent);
        }

        var problem = Directory.Exists(path) ? "this folder is no dirfile"
            : File.Exists(path) ? "this is a file, and a dirfile is a folder"
            : "there is no such folder";
        throw InputException.In(path, $"{problem}. Give the folder that holds the run's file named \"format\".");
    }

    public bool Has(string name) => _fields.ContainsKey(name);

    /// <summary>False only if the field is surely absent, and not merely damaged or in a missing fragment.</summary>
    public bool MayDefine(string name) => Has(name) || Unreadable.ContainsKey(name) || MissingFragments.Count > 0;

    public int SamplesPerFrame(string name) => Find(name).SamplesPerFrame;

    public long SampleCount(string name) => Find(name).SampleCount;

    /// <summary>The metafield <c>units</c>, which Kst shows too.</summary>
    public string? Unit(string name) =>
        _builder.Definition($"{name}/units") is { Kind: "STRING", Parameters: [{ Length: > 0 } unit, ..] }
            ? unit
            : null;

    /// <summary>The type on disk, or null for a derived field.</summary>
    public SampleType? RawType(string name) => (Find(name) as RawField)?.Type;

    /// <summary>Returns the number of samples read, which falls short only at the end of the field.</summary>
    public int Read(string name, long firstSample, Span<double> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(firstSample);
        return Find(name).Read(firstSample, destination);
    }

    /// <summary>As <see cref="Read"/>, keeping all the bits of a 64-bit integer.</summary>
    public int ReadIntegers(string name, long firstSample, Span<long> destination) =>
        Find(name).ReadIntegers(firstSample, destination);

    public void Dispose() => _files.ForEach(file => file.Dispose());

    private DirfileField Find(string name) => _fields.GetValueOrDefault(name) ?? throw MissingField(name);

    private InputException MissingField(string name) => Unreadable.TryGetValue(name, out var reason)
        ? new InputException($"{reason}, so the field {name} cannot be read. Mend that, or use another field.")
        : MissingFragments is [var missing, ..]
        ? new InputException($"{missing}, and the rest has no field {name}. Restore it, or remove the line.")
        : InputException.In(Path, $"there is no field {name}. " + (FieldNames.Count > 0
            ? $"Use one of: {Phrases.FirstFew(FieldNames, 20)}."
            : $"Its file named \"{FormatFile.Name}\" has no field that can be read. Restore it."));
}
