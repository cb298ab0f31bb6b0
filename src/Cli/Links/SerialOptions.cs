using PolActors.Cli.Terminal;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Serial;
using PolActors.Readout.Instruments;

namespace PolActors.Cli.Links;

/// <summary>The options that say how to listen to a board on a serial port. They override the file's [link].</summary>
internal sealed class SerialOptions
{
    private readonly BaudOption _baud = new();

    private readonly Option<double?> _rate = new Option<double?>("--rate")
    {
        Description = "The sample rate of a board that prints numbers in lines, and has no instrument file.",
        HelpName = "HZ",
    }.InRange(1e-6, 1e9);

    public void AddTo(Command command)
    {
        command.Add(_baud);
        command.Add(_rate);
    }

    public SerialSource CreateSource(ParseResult parsed, string port, Instrument? instrument)
    {
        if (parsed.GetValue(_rate) is { } rateHz)
        {
            instrument = instrument is null
                ? new Instrument(rateHz, []) { Link = new LinkFormat(LinkKind.Text) }
                : throw new InputException("--rate and --instrument both set the sample rate. Give one of them.");
        }

        var line = _baud.Line(parsed, LinkFormat.Of(instrument));
        return new SerialSource(port, line, LinkCodecs.Decoder(instrument, port));
    }
}

/// <summary><c>--baud</c>, for either end of a serial line.</summary>
internal sealed class BaudOption : Option<int>
{
    public BaudOption()
        : base("--baud")
    {
        Description = "The speed of the serial line, in bits a second.";
        HelpName = "N";
        DefaultValueFactory = _ => SerialSource.DefaultBaud;
        this.Positive();
    }

    /// <summary>The line as the instrument's [link] sets it up, at this option's speed if that was given.</summary>
    public SerialSettings Line(ParseResult parsed, LinkFormat link) =>
        parsed.GetResult(this) is { Implicit: false } ? link.Serial with { Baud = parsed.GetValue(this) } : link.Serial;
}
