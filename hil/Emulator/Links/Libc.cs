using System.ComponentModel;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PolActors.Emulator.Links;

/// <summary>The calls behind a pseudo-terminal, with Linux's constants.</summary>
internal static partial class Libc
{
    /// <summary>O_NONBLOCK and O_CLOEXEC.</summary>
    public const int NonBlockingCloseOnExec = 0x800 | 0x80000;

    /// <summary>O_RDWR and O_NOCTTY.</summary>
    public const int ReadWriteNoControllingTty = 0x2 | 0x100;

    public const short Readable = 0x1;
    public const short Writable = 0x4;

    /// <summary>TIOCNXCL.</summary>
    public const nuint EndExclusiveUse = 0x540D;

    /// <summary>Larger than any system's <c>struct termios</c>, which is opaque here.</summary>
    public const int TermiosBytes = 256;

    private const string Library = "libc";

    public static int Check(int result) =>
        result >= 0 ? result : throw new IOException(new Win32Exception(Marshal.GetLastPInvokeError()).Message);

    public static SafeFileHandle Own(int descriptor) => new(Check(descriptor), ownsHandle: true);

    /// <summary>Waits until the file is readable or writable. False on a timeout.</summary>
    public static bool WaitUntil(SafeFileHandle file, short state, TimeSpan timeout)
    {
        var request = new PollRequest((int)file.DangerousGetHandle(), state, 0);
        return Poll(ref request, 1, (int)timeout.TotalMilliseconds) > 0 && (request.Found & state) != 0;
    }

    [LibraryImport(Library, EntryPoint = "posix_openpt", SetLastError = true)]
    public static partial int OpenPty(int flags);

    [LibraryImport(Library, EntryPoint = "unlockpt", SetLastError = true)]
    public static partial int UnlockPty(SafeFileHandle master);

    [LibraryImport(Library, EntryPoint = "ptsname_r", SetLastError = true)]
    public static partial int PtyName(SafeFileHandle master, Span<byte> name, nint length);

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport(Library, EntryPoint = "tcgetattr", SetLastError = true)]
    public static partial int GetAttributes(SafeFileHandle terminal, Span<byte> termios);

    [LibraryImport(Library, EntryPoint = "cfmakeraw")]
    public static partial void MakeRaw(Span<byte> termios);

    [LibraryImport(Library, EntryPoint = "tcsetattr", SetLastError = true)]
    public static partial int SetAttributes(SafeFileHandle terminal, int when, ReadOnlySpan<byte> termios);

    [LibraryImport(Library, EntryPoint = "ioctl", SetLastError = true)]
    public static partial int Ioctl(SafeFileHandle terminal, nuint request);

    [LibraryImport(Library, EntryPoint = "read")]
    public static partial nint Read(SafeFileHandle file, Span<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "write")]
    public static partial nint Write(SafeFileHandle file, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "inotify_init1", SetLastError = true)]
    public static partial int InotifyInit(int flags);

    [LibraryImport(
        Library, EntryPoint = "inotify_add_watch", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int InotifyAddWatch(SafeFileHandle watcher, string path, uint events);

    [LibraryImport(Library, EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int timeoutMs);

    private record struct PollRequest(int Descriptor, short Wanted, short Found);
}
