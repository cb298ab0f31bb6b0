using PolActors.Protocols.Serial;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.Scpi;

/// <summary>Where an instrument is, and how to talk to it.</summary>
/// <param name="Address">A serial port, or <c>tcp://HOST:PORT</c>.</param>
internal sealed record InstrumentPortSettings(string Address) : InstrumentLink
{
    public const string TcpScheme = "tcp://";

    /// <summary>An Arduino restarts when its port opens, and its bootloader then has the line for up to 2 s.</summary>
    private const double SerialBootS = 2.5;

    public SerialSettings Serial { get; init; } = new(Baud: 9600);

    /// <summary>What ends each command. A reply may end in CR, LF or both.</summary>
    public LineEnding LineEnding { get; init; } = LineEnding.Lf;

    /// <summary>Whether a line that repeats a command is taken for its echo, and so for no reply.</summary>
    public bool MayEcho { get; init; } = true;

    /// <summary>How long after the opening of the port the first command may be sent.</summary>
    public double BootS { get; init; } = Address.StartsWith(TcpScheme, StringComparison.Ordinal) ? 0 : SerialBootS;

    public bool IsTcp => Address.StartsWith(TcpScheme, StringComparison.Ordinal);

    public bool IsDefault => this == new InstrumentPortSettings(Address);
}

internal enum LineEnding
{
    Lf,
    Cr,
    CrLf,
}
