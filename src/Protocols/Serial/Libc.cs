using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PolActors.Protocols.Serial;

/// <summary>The calls behind a serial port, with the constants of Linux's <c>asm-generic</c> headers.</summary>
internal static partial class Libc
{
    /// <summary>ENOENT, EWOULDBLOCK, EBUSY and ENOTTY.</summary>
    public const int NoSuchFile = 2, WouldBlock = 11, Busy = 16, NotATerminal = 25;

    /// <summary>O_RDWR, O_NOCTTY, O_NONBLOCK and O_CLOEXEC.</summary>
    public const int OpenFlags = 0x2 | 0x100 | 0x800 | 0x80000;

    /// <summary>LOCK_EX with LOCK_NB, and LOCK_UN.</summary>
    public const int LockAtOnce = 2 | 4, Unlock = 8;

    /// <summary>TIOCM_DTR and TIOCM_RTS.</summary>
    public const int Dtr = 0x2, Rts = 0x4;

    private const string Library = "libc";

    // Symbols are looked up as a C program's are, so that LD_PRELOAD, on which some virtual ports rely, applies.
    static Libc() => NativeLibrary.SetDllImportResolver(
        typeof(Libc).Assembly, (name, _, _) => name == Library ? NativeLibrary.GetMainProgramHandle() : 0);

    public enum Request : uint
    {
        TCFLSH = 0x540B,
        TIOCEXCL = 0x540C,
        TIOCNXCL = 0x540D,
        TIOCOUTQ = 0x5411,
        TIOCMBIS = 0x5416,
        TIOCMBIC = 0x5417,
        TCSETS2 = 0x402C542B,
        TCGETS2 = 0x802C542A,
        TIOCGEXCL = 0x80045440,
    }

    /// <summary>POWER has other constants, and a C library from before 2018 lacks <c>statx</c>.</summary>
    public static bool IsSupported => OperatingSystem.IsLinux()
        && RuntimeInformation.ProcessArchitecture != Architecture.Ppc64le
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    /// <summary>Follows symbolic links. Null on an error, whose number is then the last P/Invoke error.</summary>
    public static FileStatus? StatusOf(string path)
    {
        const int WorkingDirectory = -100, TypeAndInode = 0x1 | 0x100;
        return Statx(WorkingDirectory, path, flags: 0, TypeAndInode, out var status) == 0 ? status : null;
    }

    /// <summary>For a request that takes no argument, or zero. False on an error.</summary>
    public static bool Control(SafeFileHandle port, Request request) => Ioctl(port, (nuint)request, 0) == 0;

    /// <summary>False on an error.</summary>
    public static unsafe bool Control<T>(SafeFileHandle port, Request request, ref T argument)
        where T : unmanaged
    {
        fixed (T* address = &argument)
        {
            return Ioctl(port, (nuint)request, (nint)address) == 0;
        }
    }

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport(Library, EntryPoint = "flock", SetLastError = true)]
    public static partial int Flock(SafeFileHandle file, int operation);

    [LibraryImport(Library, EntryPoint = "ioctl", SetLastError = true)]
    private static partial int Ioctl(SafeFileHandle file, nuint request, nint argument);

    [LibraryImport(Library, EntryPoint = "statx", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint mask, out FileStatus status);
}

/// <summary>Part of <c>struct statx</c>, which is the same on every processor.</summary>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal readonly struct FileStatus
{
    [FieldOffset(28)]
    private readonly ushort _mode;

    [FieldOffset(32)]
    private readonly ulong _inode;

    [FieldOffset(128)]
    private readonly uint _deviceMajor;

    [FieldOffset(132)]
    private readonly uint _deviceMinor;

    [FieldOffset(136)]
    private readonly uint _fileSystemMajor;

    [FieldOffset(140)]
    private readonly uint _fileSystemMinor;

    /// <summary>A character device, but not one of the memory devices, such as <c>/dev/null</c>.</summary>
    public bool MayBePort => (_mode & 0xF000) == 0x2000 && _deviceMajor != 1;

    /// <summary>The number of a pseudo-terminal, whose major numbers are 136 to 143. Null for anything else.</summary>
    public uint? PtyIndex => _deviceMajor is >= 136 and <= 143 ? ((_deviceMajor - 136) * 256) + _deviceMinor : null;

    /// <summary>The file system and the inode, as <c>/proc/locks</c> writes them.</summary>
    public string Identity => FormattableString.Invariant($"{_fileSystemMajor:x2}:{_fileSystemMinor:x2}:{_inode}");
}
