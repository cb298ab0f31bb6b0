using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PolActors.Emulator.Links;

/// <summary>Counts the programs that have opened a device and not yet closed it, from now on.</summary>
internal sealed class OpenCountWatcher : IDisposable
{
    private const uint Opened = 0x20;
    private const uint Closed = 0x08 | 0x10;

    private readonly SafeFileHandle _watcher = Libc.Own(Libc.CreateWatcher(Libc.NonBlockingPrivate));
    private readonly int _deviceWatch;
    private int _readers;

    public OpenCountWatcher(string device)
    {
        _deviceWatch = Libc.Check(Libc.Watch(_watcher, device, Opened | Closed));

        // inotify merges like events that follow each other. The folder's events come between them and prevent it.
        Libc.Check(Libc.Watch(_watcher, Path.GetDirectoryName(device)!, Opened | Closed));
    }

    /// <summary>Whether there is a reader now. If not, waits so long for one.</summary>
    public bool HasReader(TimeSpan within = default)
    {
        if (_readers == 0)
        {
            Libc.Becomes(_watcher, Libc.Readable, within);
        }

        Span<byte> buffer = stackalloc byte[1024];
        while (Libc.Read(_watcher, buffer, buffer.Length) is > 0 and var length)
        {
            Count(buffer[..(int)length]);
        }

        return _readers > 0;
    }

    public void Dispose() => _watcher.Dispose();

    private void Count(ReadOnlySpan<byte> events)
    {
        while (!events.IsEmpty)
        {
            var next = MemoryMarshal.Read<InotifyEvent>(events);
            if (next.Watch == _deviceWatch)
            {
                _readers = Math.Max(0, _readers + ((next.Mask & Opened) != 0 ? 1 : -1));
            }

            events = events[(Marshal.SizeOf<InotifyEvent>() + next.NameBytes)..];
        }
    }

    private readonly record struct InotifyEvent(int Watch, uint Mask, uint Cookie, int NameBytes);
}
