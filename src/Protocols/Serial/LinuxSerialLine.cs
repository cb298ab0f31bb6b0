using System.IO.Ports;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using static PolActors.Protocols.Serial.Libc;

namespace PolActors.Protocols.Serial;

/// <summary>
/// A serial port on Linux. System.IO.Ports cannot serve here (see its SerialStream.Unix.cs and pal_termios.c): it
/// sets up a port that another program has locked, sets no parity for mark and space, turns the parity check off,
/// moves DTR and RTS one after the other, and wakes every millisecond while it waits for a byte.
/// </summary>
internal sealed class LinuxSerialLine : SerialLine
{
    private readonly SafeFileHandle _port;
    private readonly ParityMarks? _marks;

    /// <summary>A socket takes any descriptor, and waits for it with the runtime's epoll, as .NET's pipes do.</summary>
    private readonly Socket _io;

    private LinuxSerialLine(string name, SafeFileHandle port, bool checksParity)
        : base(name)
    {
        (_port, _marks) = (port, checksParity ? new ParityMarks() : null);
        _io = new Socket(new SafeSocketHandle(port.DangerousGetHandle(), ownsHandle: false));
    }

    public override int BytesToWrite
    {
        get
        {
            var count = 0;
            return Control(_port, Request.TIOCOUTQ, ref count) ? count : throw LastError();
        }
    }

    /// <inheritdoc cref="SerialPorts.Open"/>
    public static LinuxSerialLine Open(string name, SerialSettings settings)
    {
        var status = StatusOf(name) ?? throw LastError();
        if (!status.MayBePort)
        {
            throw new IOException(SerialPorts.NotAPort);
        }

        // Opening raises DTR and RTS, which may restart the holder's board, so the holder is looked for first.
        var holder = PortHolders.Find(name, status);
        if (holder is { IsCertain: true })
        {
            throw PortInUseException.By(holder.Name);
        }

        var port = Libc.Open(name, OpenFlags) is >= 0 and var descriptor
            ? new SafeFileHandle(descriptor, ownsHandle: true)
            : throw LastError();
        try
        {
            Lock(port);
            SetUp(port, settings, isPty: status.PtyIndex is not null);
            return new LinuxSerialLine(name, port, checksParity: settings.Parity != Parity.None)
            {
                SharedWith = holder?.Name,
            };
        }
        catch (PortInUseException) when (holder is not null)
        {
            port.Dispose();
            throw PortInUseException.By(holder.Name);
        }
        catch
        {
            port.Dispose();
            throw;
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            while (await _io.ReceiveAsync(buffer, cancellationToken).ConfigureAwait(false) is > 0 and var count)
            {
                if ((_marks?.Decode(buffer.Span[..count]) ?? count) is > 0 and var decoded)
                {
                    return decoded;
                }
            }

            return 0;
        }
        catch (SocketException error)
        {
            throw SerialPorts.Disconnected(error);
        }
    }

    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            while (!buffer.IsEmpty)
            {
                buffer = buffer[await _io.SendAsync(buffer, cancellationToken).ConfigureAwait(false)..];
            }
        }
        catch (SocketException error)
        {
            throw SerialPorts.Disconnected(error);
        }
    }

    // DTR and RTS are left to the kernel, which lowers them together.
    protected override void Dispose(bool disposing)
    {
        if (disposing && !_port.IsClosed)
        {
            _io.Dispose();
            Control(_port, Request.TIOCNXCL);
            Flock(_port, Unlock);
            _port.Dispose();
        }

        base.Dispose(disposing);
    }

    private static void Lock(SafeFileHandle port)
    {
        // Root is let into a port that is marked as exclusive, and so has to ask.
        var isExclusive = 0;
        if (Control(port, Request.TIOCGEXCL, ref isExclusive) && isExclusive != 0)
        {
            throw PortInUseException.By(holder: null);
        }

        Require(Flock(port, LockAtOnce) == 0);
    }

    private static void SetUp(SafeFileHandle port, SerialSettings settings, bool isPty)
    {
        var termios = default(Termios);
        Require(Control(port, Request.TCGETS2, ref termios));
        termios = termios.With(settings);
        Require(Control(port, Request.TCSETS2, ref termios));

        // The kernel has raised both lines, so one call takes them to their state. A port that has none refuses it.
        var raised = (settings.Dtr ? Dtr : 0) | (settings.Rts ? Rts : 0);
        var lowered = (Dtr | Rts) & ~raised;
        _ = lowered == 0 || Control(port, Request.TIOCMBIC, ref lowered);
        _ = raised == 0 || Control(port, Request.TIOCMBIS, ref raised);

        // What came before this was neither checked nor marked.
        Require(settings.Parity == Parity.None || Control(port, Request.TCFLSH));

        // A pty has no wire to set up. And its exclusive mark would outlive a killed process, and bar the next.
        if (!isPty)
        {
            Require(Control(port, Request.TCGETS2, ref termios));
            if (termios.Unmet(settings) is { } setting)
            {
                throw new IOException($"this port's driver cannot do {setting}. Use another setting or adapter.");
            }

            Require(Control(port, Request.TIOCEXCL));
        }
    }

    private static void Require(bool succeeded)
    {
        if (!succeeded)
        {
            throw LastError();
        }
    }

    private static IOException LastError() => Marshal.GetLastPInvokeError() switch
    {
        NoSuchFile => new IOException(SerialPorts.NoSuchPort),
        NotATerminal => new IOException(SerialPorts.NotAPort),
        Busy or WouldBlock => PortInUseException.By(holder: null),
        var number => new IOException($"the port cannot be used ({Marshal.GetPInvokeErrorMessage(number)}). Check "
            + "that it is plugged in, and its permissions: you may need to join the group dialout."),
    };
}
