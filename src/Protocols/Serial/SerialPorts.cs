using System.IO.Ports;

namespace PolActors.Protocols.Serial;

/// <summary>Opens and closes ports, around the ways in which System.IO.Ports misleads or hangs.</summary>
internal static class SerialPorts
{
    /// <summary>ENOTTY.</summary>
    private const int NotATerminal = 25;

    private const string WindowsDevices = @"\\.\";

    private static readonly TimeSpan CloseTimeout = TimeSpan.FromMilliseconds(500);

    /// <summary>With 8 data bits, no parity and one stop bit.</summary>
    public static SerialPort Open(string name, int baud) => Open(name, new SerialSettings(baud));

    /// <exception cref="IOException">The port cannot be opened now. The message says what to do.</exception>
    public static SerialPort Open(string name, SerialSettings line)
    {
        // Other tools need \\.\COM10 for COM10. System.IO.Ports adds that prefix itself, and refuses it.
        name = name.StartsWith(WindowsDevices, StringComparison.Ordinal) ? name[WindowsDevices.Length..] : name;
        SerialPort? port = null;
        try
        {
            port = new SerialPort(name, line.Baud, line.Parity, line.DataBits, line.StopBits)
            {
                ReadBufferSize = 1 << 20,
            };
            port.Open();
            SetControlLines(port, line);
            return port;
        }
        catch (Exception error) when (IsFailure(error))
        {
            port?.Dispose();
            throw new IOException(Explain(error, name, line.Baud), error);
        }
    }

    /// <summary>Dispose can hang after a write to a dead port, so it gets a thread that can be left behind.</summary>
    public static Task CloseAsync(SerialPort port) => Task.WhenAny(
        Task.Factory.StartNew(
            port.Dispose, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default),
        Task.Delay(CloseTimeout));

    /// <summary>An unplug can come as any of these, <see cref="ObjectDisposedException"/> among them.</summary>
    public static bool IsFailure(Exception error) => error is IOException or UnauthorizedAccessException
        or InvalidOperationException or ArgumentException or OperationCanceledException or TimeoutException;

    /// <summary>Where a symbolic link leads now. Null if the name is no link, or leads nowhere.</summary>
    public static string? DeviceBehind(string name) =>
        !OperatingSystem.IsWindows() && new FileInfo(name) is { LinkTarget: not null } link
            && link.ResolveLinkTarget(returnFinalTarget: true) is { Exists: true } device
            ? device.FullName
            : null;

    public static IOException Gone(Exception cause) => new("the port has gone away.", cause);

    // A pty has no such lines, and throws.
    private static void SetControlLines(SerialPort port, SerialSettings line)
    {
        try
        {
            (port.DtrEnable, port.RtsEnable) = (line.Dtr, line.Rts);
        }
        catch (IOException)
        {
        }
    }

    // System.IO.Ports calls a missing port, a busy one and a forbidden one all "access denied".
    private static string Explain(Exception error, string name, int baud) => error switch
    {
        _ when !Exists(name) => "there is no such port. Plug the board in, or check the name.",
        _ when Directory.Exists(name) || HoldsBytes(name) || error.GetBaseException().HResult == NotATerminal =>
            "this is not a serial port. Give a device such as /dev/ttyUSB0, or the link that `emulate --pty` makes.",
        UnauthorizedAccessException => $"the port cannot be opened ({error.GetBaseException().Message}). Close any "
            + "other program that uses it, and check its permissions (on Linux, join the group dialout).",
        _ => $"this cannot be opened as a serial port at {baud} baud ({error.Message}). Check the name and --baud.",
    };

    // The library's error number for a plain file can be left over from an earlier call. A device has no length.
    private static bool HoldsBytes(string name) => !OperatingSystem.IsWindows()
        && (File.ResolveLinkTarget(Path.GetFullPath(name), returnFinalTarget: true) ?? new FileInfo(name))
            is FileInfo { Length: > 0 };

    private static bool Exists(string name) => OperatingSystem.IsWindows()
        ? SerialPort.GetPortNames().Contains(name, StringComparer.OrdinalIgnoreCase)
        : Path.Exists(name)
            && File.ResolveLinkTarget(Path.GetFullPath(name), returnFinalTarget: true) is null or { Exists: true };
}
