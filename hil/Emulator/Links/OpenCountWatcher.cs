using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PolActors.Emulator.Links;

/// <summary>Counts the programs that have opened a device and not yet closed it, from now on.</summary>
internal sealed class OpenCountWatcher : IDisposable
{
    private const uint Opened = 0x20;
    private const uint Closed = 0x08 | 0x10;

    private readonly SafeFileHandle _watcher = Libc.Own(Libc.InotifyInit(Libc.NonBlockingCloseOnExec));
    private readonly int _deviceWatch;
    private int _readers;

    public OpenCountWatcher(string device)
    {
        _deviceWatch = Libc.Check(Libc.InotifyAddWatch(_watcher, device, Opened | Closed));

        // inotify coalesces identical consecutive events. The folder's events interleave with them, and prevent it.
        Libc.Check(Libc.InotifyAddWatch(_watcher, Path.GetDirectoryName(device)!, Opened | Closed));
    }

    /// <summary>How often a first reader has come, as of the last call of <see cref="HasReader"/>.</summary>
    public int Openings { get; private set; }

    /// <summary>Whether there is a reader, after waiting up to this long for one.</summary>
    public bool HasReader(TimeSpan timeout = default)
    {
        if (_readers == 0)
        {
            Libc.WaitUntil(_watcher, Libc.Readable, timeout);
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
                Openings += _readers == 0 && (next.Mask & Opened) != 0 ? 1 : 0;
                _readers = Math.Max(0, _readers + ((next.Mask & Opened) != 0 ? 1 : -1));
            }

            events = events[(Marshal.SizeOf<InotifyEvent>() + next.NameBytes)..];
        }
    }

    private readonly record struct InotifyEvent(int Watch, uint Mask, uint Cookie, int NameBytes);
}
