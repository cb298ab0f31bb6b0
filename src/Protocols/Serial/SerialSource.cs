using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Serial;

/// <summary>A board on a serial port.</summary>
internal sealed class SerialSource(string portName, SerialSettings line, IStreamDecoder decoder)
    : IBoardSource, IStimulusTarget
{
    public const int DefaultBaud = 115_200;

    public SerialSource(string portName, int baud, IStreamDecoder decoder)
        : this(portName, new SerialSettings(baud), decoder)
    {
    }

    public string Name => portName;

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) => decoder.SetAsync(stimulus, cancellation);

    public IBoardConnection Connect() => new SerialConnection(SerialPorts.Open(portName, line), decoder);
}
