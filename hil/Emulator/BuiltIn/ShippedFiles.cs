using PolActors.Readout;
using PolActors.Storage.Text;
using PolActors.Storage.Toml;

namespace PolActors.Emulator.BuiltIn;

/// <summary>The files of a folder of hil/. They are built in, because an installed tool has no checkout.</summary>
internal sealed class ShippedFiles(string folder)
{
    public static ShippedFiles Boards { get; } = new("boards");

    public static ShippedFiles Faults { get; } = new("faults");

    public static ShippedFiles Plans { get; } = new("plans");

    public IReadOnlyList<string> Names { get; } =
    [
        .. typeof(ShippedFiles).Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith($"{folder}/", StringComparison.Ordinal))
            .Select(name => name[(folder.Length + 1)..]).Order(StringComparer.Ordinal),
    ];

    /// <summary>The text of the user's file or, if there is none, of the shipped one of that name.</summary>
    public string Read(string pathOrName) => File.Exists(pathOrName) || pathOrName.AsSpan().ContainsAny('/', '\\', '.')
        ? TextFile.Read(pathOrName, TomlFile.LimitMiB)
        : ReadShipped(pathOrName);

    public string ReadShipped(string name)
    {
        using var reader = new StreamReader(
            typeof(ShippedFiles).Assembly.GetManifestResourceStream($"{folder}/{name}")
            ?? throw InputException.In(name, $"no such file. Give a path, or one of: {string.Join(", ", Names)}."));
        return reader.ReadToEnd();
    }
}
