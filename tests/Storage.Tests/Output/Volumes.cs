using PolActors.Storage.Output;

namespace PolActors.Storage.Tests.Output;

/// <summary>A file system whose power can be cut, and whose syncs can be held up or made to fail.</summary>
internal abstract class Volume : Disk, IAsyncDisposable
{
    private volatile TaskCompletionSource? _hold;

    public string Root => Folder["volume"];

    protected TempFolder Folder { get; } = new();

    /// <summary>A real ext4 if it is wanted and this user may mount one, or else a simulation.</summary>
    public static async Task<Volume> CreateAsync(bool isReal) =>
        (isReal ? await Ext4Volume.TryMountAsync() : null) ?? (Volume)new SimulatedVolume();

    /// <summary>Makes every sync wait, until the result is completed.</summary>
    public TaskCompletionSource HoldSyncs() => _hold = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Returns the root of a copy, as the volume would be after a power cut now.</summary>
    public abstract Task<string> CutPowerAsync();

    /// <summary>From now on, syncs fail with EIO.</summary>
    public abstract Task BreakAsync();

    public virtual ValueTask DisposeAsync()
    {
        Folder.Dispose();
        return ValueTask.CompletedTask;
    }

    protected void WaitIfHeld() => _hold?.Task.Wait(ChildProcess.Timeout);
}

/// <summary>An image on a loop device. What it holds at any moment is what a disk would.</summary>
internal sealed class Ext4Volume : Volume
{
    private readonly Stack<string> _mounts = [];

    private string Image => Folder["image"];

    public static async Task<Ext4Volume?> TryMountAsync()
    {
        if (!OperatingSystem.IsLinux() || !Environment.IsPrivilegedProcess || Needs.FindProgram("mkfs.ext4") is null)
        {
            return null;
        }

        var volume = new Ext4Volume();
        (await ChildProcess.RunAsync("mkfs.ext4", "-q", "-b", "4096", volume.Image, "32M")).AssertExit();
        if ((await volume.MountAsync(volume.Image, volume.Root)).ExitCode == 0)
        {
            return volume;
        }

        await volume.DisposeAsync();
        return null;
    }

    public override void SyncFiles(params IReadOnlyList<string> paths)
    {
        WaitIfHeld();
        base.SyncFiles(paths);
    }

    public override async Task<string> CutPowerAsync()
    {
        // Syncing any file commits the journal, with the other files' sizes but not their data.
        var other = Path.Combine(Root, Path.GetRandomFileName());
        await File.WriteAllTextAsync(other, "another program's");
        Real.SyncFiles(other);
        var copy = Folder[$"copy{_mounts.Count}"];
        File.Copy(Image, $"{copy}.image");
        (await MountAsync($"{copy}.image", copy)).AssertExit();
        return copy;
    }

    public override async Task BreakAsync()
    {
        // EXT4_IOC_SHUTDOWN with EXT4_GOING_FLAGS_NOLOGFLUSH, from linux/ext4.h.
        const string Script = "import fcntl, os, struct, sys; "
            + "fcntl.ioctl(os.open(sys.argv[1], os.O_RDONLY), 0x8004587D, struct.pack('I', 2))";
        (await ChildProcess.RunAsync(Python.Path, "-c", Script, Root)).AssertExit();
    }

    public override async ValueTask DisposeAsync()
    {
        while (_mounts.TryPop(out var mount))
        {
            (await ChildProcess.RunAsync("umount", "--lazy", mount)).AssertExit();
        }

        await base.DisposeAsync();
    }

    private async Task<ProcessResult> MountAsync(string image, string folder)
    {
        Directory.CreateDirectory(folder);
        var result = await ChildProcess.RunAsync("mount", "-o", "loop", image, folder);
        if (result.ExitCode == 0)
        {
            _mounts.Push(folder);
        }

        return result;
    }
}

/// <summary>
/// The worst of a journalling file system: every name and size reaches the disk at once, and a byte only when its file
/// is synced. The rest read as zeros.
/// </summary>
internal sealed class SimulatedVolume : Volume
{
    private readonly Dictionary<string, byte[]> _synced = [];
    private readonly Lock _lock = new();
    private volatile bool _isBroken;
    private int _copies;

    public SimulatedVolume() => Directory.CreateDirectory(Root);

    /// <summary>Called before each sync takes effect, with the file or the folder.</summary>
    public Action<string> BeforeSync { get; set; } = _ => { };

    public override void SyncFiles(params IReadOnlyList<string> paths)
    {
        WaitIfHeld();
        foreach (var path in paths)
        {
            Begin(path);
            lock (_lock)
            {
                _synced[path] = Contents(path);
            }
        }
    }

    public override void SyncFolder(string path) => Begin(path);

    public override Task<string> CutPowerAsync() => Task.FromResult(CutPower());

    public string CutPower()
    {
        lock (_lock)
        {
            var copy = Folder[$"copy{_copies++}"];
            foreach (var path in Directory.GetFiles(Root, "*", SearchOption.AllDirectories))
            {
                var (bytes, target) = (Contents(path), Path.Combine(copy, Path.GetRelativePath(Root, path)));

                // A file that was synced under another name is whole.
                if (!_synced.Any(file => !File.Exists(file.Key) && file.Value.SequenceEqual(bytes)))
                {
                    bytes.AsSpan(bytes.CommonPrefixLength(_synced.GetValueOrDefault(path, []))).Clear();
                }

                Directory.CreateDirectory(Path.GetDirectoryName(target)!);
                File.WriteAllBytes(target, bytes);
            }

            return copy;
        }
    }

    public override Task BreakAsync() => Task.FromResult(_isBroken = true);

    private static byte[] Contents(string path)
    {
        using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        var bytes = new byte[RandomAccess.GetLength(file)];
        RandomAccess.Read(file, bytes, 0);
        return bytes;
    }

    private void Begin(string path)
    {
        lock (_lock)
        {
            // A draft that has been renamed takes its bytes along.
            foreach (var draft in _synced.Keys.Where(name => name.EndsWith(".new", StringComparison.Ordinal)).ToList())
            {
                if (!File.Exists(draft) && _synced.Remove(draft, out var bytes))
                {
                    _synced[draft[..^".new".Length]] = bytes;
                }
            }
        }

        BeforeSync(_isBroken ? throw new SyncException(path, "Input/output error") : path);
    }
}
