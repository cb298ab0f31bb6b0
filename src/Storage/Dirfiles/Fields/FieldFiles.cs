using PolActors.Storage.Dirfiles.Format;
using PolActors.Storage.Text;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>The files behind a dirfile's fields. Each is opened once, however many lines name it.</summary>
internal sealed class FieldFiles(FileUse use)
{
    public const int MaxTableBytes = 32 << 20;

    private readonly OrderedDictionary<(string Path, bool IsGzipped), DataFile> _data = [];
    private readonly Dictionary<string, Lazy<LookupTable>> _tables = [];
    private readonly DecompressionQuota _quota = new();
    private long _tableBytes;

    public IEnumerable<DataFile> Data => _data.Values;

    /// <exception cref="FormatException">There is no file that we can read.</exception>
    public DataFile DataOf(FieldLine line, string? draftPath)
    {
        var found = DataFile.Find(line.Fragment, line.LocalName);
        return _data.GetValueOrDefault(found)
            ?? (_data[found] = DataFile.At(found.Path, found.IsGzipped, _quota, use, draftPath));
    }

    /// <exception cref="FormatException">The file is missing, or is no table.</exception>
    public LookupTable Table(string path)
    {
        path = File.Exists(path) ? Path.GetFullPath(path) : throw new FormatException($"its table {path} is missing");
        _tables.TryAdd(path, new(() => ReadTable(path)));
        return _tables[path].Value;
    }

    private LookupTable ReadTable(string path)
    {
        var total = _tableBytes + (InputFile.Length(path) ?? 0);
        _tableBytes = total <= MaxTableBytes
            ? total
            : throw new FormatException($"with {path}, the dirfile's tables have over {MaxTableBytes >> 20} MiB");
        return new LookupTable(path);
    }
}
