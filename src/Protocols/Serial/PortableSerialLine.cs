using System.IO.Ports;

namespace PolActors.Protocols.Serial;

/// <summary>A serial port by System.IO.Ports, for every system but Linux.</summary>
internal sealed class PortableSerialLine : SerialLine
{
    private const string WindowsDevices = @"\\.\";

    private readonly SerialPort _port;
    private readonly Stream _stream;

    private PortableSerialLine(string name, SerialPort port)
        : base(name) => (_port, _stream) = (port, port.BaseStream);

    public override int BytesToWrite => _port.BytesToWrite;

    /// <exception cref="IOException">The port cannot be opened now. The message says what to do.</exception>
    public static PortableSerialLine Open(string name, SerialSettings settings)
    {
        if (settings.Parity is Parity.Mark or Parity.Space && !OperatingSystem.IsWindows())
        {
            // The library would set no parity at all, and say nothing.
            throw new IOException("mark and space parity cannot be set on this system. Use Linux or Windows.");
        }

        // Other tools need \\.\COM10 for COM10. System.IO.Ports adds that prefix itself, and refuses it.
        var device = name.StartsWith(WindowsDevices, StringComparison.Ordinal) ? name[WindowsDevices.Length..] : name;
        try
        {
            return new PortableSerialLine(name, OpenWithOrWithoutLines(device, settings));
        }
        catch (Exception error) when (SerialPorts.IsFailure(error))
        {
            throw new IOException(Explain(error, device, settings.Baud), error);
        }
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        _stream.ReadAsync(buffer, cancellationToken);

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        _stream.WriteAsync(buffer, cancellationToken);

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _port.Dispose();
        }

        base.Dispose(disposing);
    }

    // A virtual port has no DTR or RTS, and the library refuses to open it with either raised.
    private static SerialPort OpenWithOrWithoutLines(string device, SerialSettings settings)
    {
        try
        {
            return OpenPort(device, settings);
        }
        catch (IOException) when (settings.Dtr || settings.Rts)
        {
            return OpenPort(device, settings with { Dtr = false, Rts = false });
        }
    }

    // The lines are stated before opening, which would otherwise lower them.
    private static SerialPort OpenPort(string device, SerialSettings settings)
    {
        var port = new SerialPort(device, settings.Baud, settings.Parity, settings.DataBits, settings.StopBits)
        {
            ReadBufferSize = 1 << 20,
            DtrEnable = settings.Dtr,
            RtsEnable = settings.Rts,
            ParityReplace = ParityMarks.Substitute,
        };
        try
        {
            port.Open();
            return port;
        }
        catch
        {
            port.Dispose();
            throw;
        }
    }

    // System.IO.Ports calls a missing port, a busy one and a forbidden one all "access denied".
    private static string Explain(Exception error, string name, int baud) => error switch
    {
        _ when !Exists(name) => SerialPorts.NoSuchPort,
        _ when Directory.Exists(name) || IsNonEmptyFile(name)
            || error.GetBaseException().HResult == Libc.NotATerminal => SerialPorts.NotAPort,
        UnauthorizedAccessException => $"the port cannot be opened ({error.GetBaseException().Message}). Close any "
            + "other program that uses it, and check its permissions.",
        _ => $"this cannot be opened as a serial port at {baud} baud ({error.Message}). Check the name and the speed.",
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
