using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace PolActors.Protocols.Serial;

/// <param name="Name">With its process number.</param>
/// <param name="IsCertain">
/// It has claimed the port, or is reading it. One that only has it open may be there to keep DTR up between runs.
/// </param>
internal sealed record PortHolder(string Name, bool IsCertain);

/// <summary>
/// Finds the program that has a port on Linux, without opening the port. Locks and lock files show to everyone. A
/// program that merely has the port open shows only to its own user, and to root.
/// </summary>
internal static class PortHolders
{
    /// <summary>The Filesystem Hierarchy Standard's place for UUCP lock files, and where systemd keeps it.</summary>
    private static readonly string[] LockFolders = ["/var/lock", "/run/lock"];

    /// <summary>The number of read(2), on x64 and on arm64.</summary>
    private static readonly string ReadCall = RuntimeInformation.OSArchitecture == Architecture.X64 ? "0" : "63";

    /// <summary>Null if none is to be seen.</summary>
    public static PortHolder? Find(string name, FileStatus port)
    {
        var device = SerialPorts.ResolveLink(name) ?? Path.GetFullPath(name);
        return Lockers(port).Select(Describe)
            .Concat(LockFolders.SelectMany(folder => LockFileOwners(folder, name, device)))
            .Select(locker => new PortHolder(locker, IsCertain: true))
            .FirstOrDefault() ?? Openers(device, port).MaxBy(opener => opener.IsCertain);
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

    private static IEnumerable<PortHolder> Openers(string device, FileStatus port) =>
        from folder in Try(() => Directory.GetDirectories("/proc")) ?? []
        let process = Number(Path.GetFileName(folder))
        where process is not null && process != Environment.ProcessId
        from link in ReadableLinks(process.Value, device, port)
        select new PortHolder(Describe(process.Value), IsReading(process.Value, Number(Path.GetFileName(link))));

    /// <summary>The program behind a pty often keeps our end open too, and does not read it.</summary>
    private static IEnumerable<string> ReadableLinks(int process, string device, FileStatus port)
    {
        var open = (Try(() => Directory.GetFileSystemEntries($"/proc/{process}/fd")) ?? [])
            .ToLookup(link => Path.GetFileName(Try(() => new FileInfo(link).LinkTarget)));
        return port.PtyIndex is { } index && open["ptmx"].Any(link => Number(Detail(link, "tty-index")) == index)
            ? []
            : open[Path.GetFileName(device)]
                .Where(link => Libc.StatusOf(link)?.Identity == port.Identity && IsReadable(link));
    }

    /// <summary>A thread's <c>syscall</c> file gives the call that it waits in, and then the arguments.</summary>
    private static bool IsReading(int process, int? descriptor) =>
        (Try(() => Directory.GetDirectories($"/proc/{process}/task")) ?? [])
        .Select(thread => Try(() => File.ReadAllText($"{thread}/syscall")) ?? "")
        .Any(call => call.StartsWith($"{ReadCall} 0x{descriptor:x} ", StringComparison.Ordinal));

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
