using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PolActors.Storage.Output;

/// <summary>
/// Moves what has been written from the system's cache to the disk, where it outlasts a power cut. On Unix it calls the
/// C library, since .NET cannot sync a folder, and some of its releases ignore a failed <c>fsync</c>.
/// </summary>
internal partial class Disk
{
    /// <summary>
    /// A convention. One syncfs does the work of any number of fsyncs, but waits for other programs' files too.
    /// </summary>
    private const int MaxSingleSyncs = 64;

    /// <summary>
    /// Each sync waits for the disk, and those that wait together share a commit. So if the first few take this long,
    /// the rest are made on so many threads. Both are conventions.
    /// </summary>
    private const int PatienceMs = 50, MaxThreads = 32;

    private const int Interrupted = 4, AccessDenied = 13, InvalidArgument = 22;

    /// <summary>F_FULLFSYNC. On macOS, fsync leaves the data in the drive's own cache, and this empties that.</summary>
    private const int FullSync = 51;

    public static Disk Real { get; } = new();

    private static int NotSupported => OperatingSystem.IsLinux() ? 95 : 45;

    /// <summary>O_RDONLY and O_CLOEXEC.</summary>
    private static int ReadOnly => OperatingSystem.IsLinux() ? 0x80000 : OperatingSystem.IsMacOS() ? 0x1000000 : 0;

    /// <summary>Syncs the contents of files on one file system.</summary>
    /// <exception cref="SyncException">The disk did not take them.</exception>
    public virtual void SyncFiles(params IReadOnlyList<string> paths)
    {
        if (OperatingSystem.IsLinux() && paths.Count > MaxSingleSyncs && !IsFuse(paths[0]))
        {
            Call(SyncFileSystem, paths[0]);
            return;
        }

        var (start, done) = (Stopwatch.GetTimestamp(), 0);
        while (done < paths.Count && Stopwatch.GetElapsedTime(start).TotalMilliseconds < PatienceMs)
        {
            SyncOne(paths[done++]);
        }

        var shares = paths.Skip(done).Index().GroupBy(file => file.Index % MaxThreads, file => file.Item);
        var syncing = shares.Select(share => Task.Factory.StartNew(
            () => share.ToList().ForEach(SyncOne), default, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        Task.WhenAll(syncing).GetAwaiter().GetResult();
        if (OperatingSystem.IsMacOS() && paths is [.., var last])
        {
            Call(SyncThroughDrive, last);
        }
    }

    /// <summary>Syncs the names in a folder. Windows has no call for that, and NTFS logs them in order.</summary>
    /// <exception cref="SyncException">The disk did not take them.</exception>
    public virtual void SyncFolder(string path)
    {
        if (!OperatingSystem.IsWindows())
        {
            // A drop folder may be written to and not opened.
            Call(SyncThroughDrive, path, harmlessToOpen: AccessDenied);
        }
    }

    /// <summary>Syncs a file that replaced no other, and its name.</summary>
    public void SyncNew(string path)
    {
        SyncFiles(path);
        SyncFolder(FolderPaths.ParentOf(path));
    }

    /// <summary>FUSE does not pass syncfs on to its server.</summary>
    private static bool IsFuse(string path) =>
        new DriveInfo(path).DriveFormat.StartsWith("fuse", StringComparison.Ordinal);

    private static void SyncOne(string path)
    {
        if (!OperatingSystem.IsWindows())
        {
            Call(SyncFile, path);
            return;
        }

        using var file = File.OpenHandle(path, access: FileAccess.Write, share: FileShare.ReadWrite | FileShare.Delete);
        try
        {
            RandomAccess.FlushToDisk(file);
        }
        catch (IOException error)
        {
            throw new SyncException(path, error.Message);
        }
    }

    /// <summary>A file system that cannot sync at all, as some shared folders cannot, is no failure.</summary>
    private static void Call(Func<int, int> sync, string path, int? harmlessToOpen = null)
    {
        var descriptor = Retried(() => Open(path, ReadOnly), out var error);
        if (descriptor < 0 && error == harmlessToOpen)
        {
            return;
        }

        using var file = descriptor >= 0
            ? new SafeFileHandle(descriptor, ownsHandle: true)
            : throw new IOException($"{path} cannot be opened: {Marshal.GetPInvokeErrorMessage(error)}");
        if (Retried(() => sync(descriptor), out error) < 0 && error != InvalidArgument && error != NotSupported)
        {
            throw new SyncException(path, Marshal.GetPInvokeErrorMessage(error));
        }
    }

    private static int Retried(Func<int> call, out int error)
    {
        int result;
        do
        {
            result = call();
            error = Marshal.GetLastPInvokeError();
        }
        while (result < 0 && error == Interrupted);
        return result;
    }

    private static int SyncThroughDrive(int descriptor) => SyncFile(descriptor) is var result and < 0 ? result
        : OperatingSystem.IsMacOS() ? Control(descriptor, FullSync)
        : 0;

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int SyncFile(int descriptor);

    [LibraryImport("libc", EntryPoint = "syncfs", SetLastError = true)]
    private static partial int SyncFileSystem(int descriptor);

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static partial int Control(int descriptor, int command);
}

/// <summary>A sync failed. It must not be tried again: Linux forgets the data, and the next sync succeeds.</summary>
internal sealed class SyncException(string path, string cause) : IOException($"{path} cannot be synced: {cause}");
