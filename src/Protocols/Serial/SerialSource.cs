using System.IO.Ports;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Serial;

/// <summary>A board on a serial port.</summary>
internal sealed class SerialSource(string portName, SerialSettings line, IStreamDecoder decoder) : IDrivenSource
{
    public const int DefaultBaud = 115_200;

    private (PtyLink? Link, DateTime Utc) _lastOpening;

    public SerialSource(string portName, int baud, IStreamDecoder decoder)
        : this(portName, new SerialSettings(baud), decoder)
    {
    }

    public string Name => portName;

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) => decoder.SetAsync(stimulus, cancellation);

    public IBoardConnection Connect()
    {
        // Opening a stranger's terminal would take its input, be that a user's typing or another board's frames.
        var link = PtyLink.At(portName);
        if (link is not null && link == _lastOpening.Link && link.HasLostTerminalOf(_lastOpening.Utc))
        {
            throw new IOException("the program that made this link has ended. Start it again.");
        }

        var port = SerialPorts.Open(portName, line);
        _lastOpening = (link, DateTime.UtcNow);
        return new SerialConnection(port, decoder);
    }
}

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
