using System.Globalization;
using System.Text;

namespace PolActors.Protocols.Serial;

/// <summary>
/// Finds the program that has a port on Linux, without opening the port. Locks and lock files show to everyone. A
/// program that merely has the port open shows only to its own user, and to root.
/// </summary>
internal static class PortHolders
{
    /// <summary>The Filesystem Hierarchy Standard's place for UUCP lock files, and where systemd keeps it.</summary>
    private static readonly string[] LockFolders = ["/var/lock", "/run/lock"];

    /// <summary>The holder's name and process number. Null if none is to be seen.</summary>
    public static string? Find(string name, FileStatus port)
    {
        var device = SerialPorts.ResolveLink(name) ?? Path.GetFullPath(name);
        return Readers(device, port).Concat(Lockers(port)).Select(Describe)
            .Concat(LockFolders.SelectMany(folder => LockFileOwners(folder, name, device)))
            .FirstOrDefault();
    }

    /// <summary>
    /// A UUCP lock file, as minicom and cu make, is named after the device and holds its owner's number, as text or in
    /// binary. One whose owner has ended counts for nothing.
    /// </summary>
    public static IEnumerable<string> LockFileOwners(string folder, params string[] names) =>
        from name in names
        let tail = name.StartsWith("/dev/", StringComparison.Ordinal) ? name["/dev/".Length..] : Path.GetFileName(name)
        let file = Path.Combine(folder, $"LCK..{tail.Replace('/', '_')}")
        where File.Exists(file)
        let bytes = Try(() => File.ReadAllBytes(file)) ?? []
        let owner = Number(Encoding.ASCII.GetString(bytes).TrimStart().Split()[0])
            ?? (bytes.Length == sizeof(int) ? BitConverter.ToInt32(bytes) : 0)
        where Directory.Exists($"/proc/{owner}")
        select $"{Describe(owner)}, which made {file}";

    /// <summary>A line of <c>/proc/locks</c> reads <c>1: FLOCK ADVISORY WRITE 4321 00:05:87 0 EOF</c>.</summary>
    private static IEnumerable<int> Lockers(FileStatus port) =>
        from line in Try(() => File.ReadAllLines("/proc/locks")) ?? []
        let words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        where words.ElementAtOrDefault(5) == port.Identity
        select Number(words[4]) ?? 0;

    private static IEnumerable<int> Readers(string device, FileStatus port) =>
        (Try(() => Directory.GetDirectories("/proc")) ?? [])
        .Select(folder => Number(Path.GetFileName(folder))).OfType<int>()
        .Where(process => process != Environment.ProcessId && Reads(process, device, port));

    /// <summary>The program behind a pty often keeps our end open too, and does not read it.</summary>
    private static bool Reads(int process, string device, FileStatus port)
    {
        var open = (Try(() => Directory.GetFileSystemEntries($"/proc/{process}/fd")) ?? [])
            .ToLookup(link => Path.GetFileName(Try(() => new FileInfo(link).LinkTarget)));
        return open[Path.GetFileName(device)]
                .Any(link => Libc.StatusOf(link)?.Identity == port.Identity && IsReadable(link))
            && !(port.PtyIndex is { } index && open["ptmx"].Any(link => Number(Detail(link, "tty-index")) == index));
    }

    /// <summary>The flags are in octal, and O_WRONLY is 1.</summary>
    private static bool IsReadable(string link) => Detail(link, "flags") is [.., not '1'];

    private static string? Detail(string link, string key) =>
        Try(() => File.ReadAllLines(link.Replace("/fd/", "/fdinfo/", StringComparison.Ordinal)))
            ?.Select(line => line.Split(':', StringSplitOptions.TrimEntries))
            .FirstOrDefault(words => words[0] == key)?[1];

    private static string Describe(int process) => process == Environment.ProcessId ? "this very command"
        : Try(() => File.ReadAllText($"/proc/{process}/comm")) is { } name ? $"{name.Trim()} (process {process})"
        : "another program";

    private static int? Number(string? text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    /// <summary>Null if the process has ended meanwhile, or is another user's.</summary>
    private static T? Try<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
