using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PolActors.Support;

/// <summary>A raw pseudo-terminal on Linux, whose far end the test plays.</summary>
public sealed class TestPty : IDisposable
{
    private readonly SafeFileHandle _master;
    private readonly SafeFileHandle _slave;

    public TestPty()
    {
        // O_RDWR, O_NOCTTY and O_CLOEXEC.
        const int Flags = 0x2 | 0x100 | 0x80000;
        var (master, name, termios) = (OpenPty(Flags), new byte[64], new byte[256]);
        Assert.True(master >= 0 && UnlockPty(master) == 0 && PtyName(master, name, name.Length) == 0);
        Assert.Equal(0, GetAttributes(master, termios));
        MakeRaw(termios);
        Assert.Equal(0, SetAttributes(master, 0, termios));
        Path = Encoding.ASCII.GetString(name).TrimEnd('\0');
        (_master, _slave) = (new(master, ownsHandle: true), new(Open(name, Flags), ownsHandle: true));
        FarEnd = new Socket(new SafeSocketHandle(master, ownsHandle: false));
    }

    public string Path { get; }

    /// <summary>It is no socket, but can be read and written as one.</summary>
    public Socket FarEnd { get; }

    /// <summary>Each character is one byte.</summary>
    public Task WriteAsync(string text) => FarEnd.SendAsync(Encoding.Latin1.GetBytes(text));

    public void Dispose()
    {
        FarEnd.Dispose();
        _slave.Dispose();
        _master.Dispose();
    }

    [DllImport("libc", EntryPoint = "posix_openpt")]
    private static extern int OpenPty(int flags);

    [DllImport("libc", EntryPoint = "unlockpt")]
    private static extern int UnlockPty(int master);

    [DllImport("libc", EntryPoint = "ptsname_r")]
    private static extern int PtyName(int master, byte[] name, nint length);

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "tcgetattr")]
    private static extern int GetAttributes(int terminal, byte[] termios);

    [DllImport("libc", EntryPoint = "cfmakeraw")]
    private static extern void MakeRaw(byte[] termios);

    [DllImport("libc", EntryPoint = "tcsetattr")]
    private static extern int SetAttributes(int terminal, int when, byte[] termios);
}
