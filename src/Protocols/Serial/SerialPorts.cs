namespace PolActors.Protocols.Serial;

/// <summary>Opens and closes the ports of boards, instruments and the emulator alike.</summary>
internal static class SerialPorts
{
    public const string NoSuchPort = "there is no such port. Plug it in, or check the name.";

    public const string NotAPort =
        "this is not a serial port. Give a device such as /dev/ttyUSB0, or the link that `emulate --pty` makes.";

    private static readonly TimeSpan CloseTimeout = TimeSpan.FromMilliseconds(500);

    /// <exception cref="PortInUseException">Another program has the port.</exception>
    /// <exception cref="IOException">The port cannot be opened now. The message says what to do.</exception>
    public static SerialLine Open(string name, SerialSettings settings) =>
        Libc.IsSupported ? LinuxSerialLine.Open(name, settings) : PortableSerialLine.Open(name, settings);

    /// <summary>Closing waits for output that may never leave, so it runs on a thread that can be abandoned.</summary>
    public static Task CloseAsync(Stream port) => Task.WhenAny(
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
}
