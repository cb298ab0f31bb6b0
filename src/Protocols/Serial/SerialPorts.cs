using System.IO.Ports;

namespace PolActors.Protocols.Serial;

/// <summary>Opens and closes ports, working around the misleading errors and hangs of System.IO.Ports.</summary>
internal static class SerialPorts
{
    /// <summary>ENOTTY.</summary>
    private const int NotATerminal = 25;

    private const string WindowsDevices = @"\\.\";

    private static readonly TimeSpan CloseTimeout = TimeSpan.FromMilliseconds(500);

    /// <summary>With 8 data bits, no parity and one stop bit.</summary>
    public static SerialPort Open(string name, int baud) => Open(name, new SerialSettings(baud));

    /// <exception cref="IOException">The port cannot be opened now. The message says what to do.</exception>
    public static SerialPort Open(string name, SerialSettings settings)
    {
        // Other tools need \\.\COM10 for COM10. System.IO.Ports adds that prefix itself, and refuses it.
        name = name.StartsWith(WindowsDevices, StringComparison.Ordinal) ? name[WindowsDevices.Length..] : name;
        SerialPort? port = null;
        try
        {
            port = new SerialPort(name, settings.Baud, settings.Parity, settings.DataBits, settings.StopBits)
            {
                ReadBufferSize = 1 << 20,
            };
            port.Open();
            SetControlLines(port, settings);
            return port;
        }
        catch (Exception error) when (IsFailure(error))
        {
            port?.Dispose();
            throw new IOException(Explain(error, name, settings.Baud), error);
        }
    }

    /// <summary>Dispose can hang after a write to a dead port, so it runs on a thread that can be abandoned.</summary>
    public static Task CloseAsync(SerialPort port) => Task.WhenAny(
        Task.Factory.StartNew(
            port.Dispose, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default),
        Task.Delay(CloseTimeout));

    /// <summary>An unplug can come as any of these, <see cref="ObjectDisposedException"/> among them.</summary>
    public static bool IsFailure(Exception error) => error is IOException or UnauthorizedAccessException
        or InvalidOperationException or ArgumentException or OperationCanceledException or TimeoutException;

    /// <summary>A symbolic link's present target. Null if the name is not a link, or the link dangles.</summary>
    public static string? ResolveLink(string name) =>
        !OperatingSystem.IsWindows() && new FileInfo(name) is { LinkTarget: not null } link
            && link.ResolveLinkTarget(returnFinalTarget: true) is { Exists: true } device
            ? device.FullName
            : null;

    public static IOException Disconnected(Exception cause) => new("the port has gone away.", cause);

    // A pty has no such lines, and throws.
    private static void SetControlLines(SerialPort port, SerialSettings settings)
    {
        try
        {
            (port.DtrEnable, port.RtsEnable) = (settings.Dtr, settings.Rts);
        }
        catch (IOException)
        {
        }
    }

    // System.IO.Ports calls a missing port, a busy one and a forbidden one all "access denied".
    private static string Explain(Exception error, string name, int baud) => error switch
    {
        _ when !Exists(name) => "there is no such port. Plug the board in, or check the name.",
        _ when Directory.Exists(name) || IsNonEmptyFile(name) || error.GetBaseException().HResult == NotATerminal =>
            "this is not a serial port. Give a device such as /dev/ttyUSB0, or the link that `emulate --pty` makes.",
        UnauthorizedAccessException => $"the port cannot be opened ({error.GetBaseException().Message}). Close any "
            + "other program that uses it, and check its permissions (on Linux, join the group dialout).",
        _ => $"this cannot be opened as a serial port at {baud} baud ({error.Message}). Check the name and --baud.",
    };

    // The library's error number for a plain file can be left over from an earlier call. A device has no length.
    private static bool IsNonEmptyFile(string name) => !OperatingSystem.IsWindows()
        && (File.ResolveLinkTarget(Path.GetFullPath(name), returnFinalTarget: true) ?? new FileInfo(name))
            is FileInfo { Length: > 0 };

    private static bool Exists(string name) => OperatingSystem.IsWindows()
        ? SerialPort.GetPortNames().Contains(name, StringComparer.OrdinalIgnoreCase)
        : Path.Exists(name)
            && File.ResolveLinkTarget(Path.GetFullPath(name), returnFinalTarget: true) is null or { Exists: true };
}
