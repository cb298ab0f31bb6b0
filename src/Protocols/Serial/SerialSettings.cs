using System.IO.Ports;

namespace PolActors.Protocols.Serial;

/// <summary>How a serial line is set up.</summary>
internal sealed record SerialSettings(int Baud = SerialSource.DefaultBaud)
{
    public int DataBits { get; init; } = 8;

    public Parity Parity { get; init; } = Parity.None;

    public StopBits StopBits { get; init; } = StopBits.One;

    /// <summary>Many USB boards send nothing until DTR is up.</summary>
    public bool Dtr { get; init; } = true;

    public bool Rts { get; init; } = true;
}
