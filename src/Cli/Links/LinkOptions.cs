using System.CommandLine.Parsing;
using PolActors.Actors.Acquisition;
using PolActors.Cli.Terminal;
using PolActors.Emulator.BuiltIn;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Codecs;
using PolActors.Protocols.Links;
using PolActors.Protocols.Serial;
using PolActors.Protocols.Sockets;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Cli.Links;

/// <summary>The options that say where a board is and how to read it, for every command that records one.</summary>
internal sealed class LinkOptions
{
    private readonly Option<string?> _serial =
        NewOption<string?>("--serial", "PORT", "The board's port, such as /dev/ttyUSB0 or COM3.");

    private readonly Option<string?> _tcp = NewOption<string?>("--tcp", "HOST:PORT", "Connect to the board over TCP.");

    private readonly Option<string?> _udp = NewOption<string?>(
        "--udp", "HOST:PORT", "Listen for the board's datagrams at this address of this machine.");

    private readonly Option<string?> _instrument =
        NewOption<string?>("--instrument", "FILE", "An instrument file to use in place of the board's own.");

    private readonly Option<double?> _rate = NewOption<double?>(
        "--rate", "HZ", "The sample rate of a board that prints numbers in lines, and has no instrument file.")
        .InRange(1e-6, 1e9);

    // The default is enough for a board that was plugged in, or an emulator started, a moment ago.
    private readonly Option<double> _waitForPort = new Option<double>("--wait-for-port")
    {
        Description = "Keep trying for so many seconds if the port cannot be opened at the start.",
        HelpName = "S",
        DefaultValueFactory = _ => 2,
    }.InRange(0, 1e6);

    private readonly BaudOption _baud = new();
    private readonly GrpcOptions _grpc = new();

    public void AddTo(Command command)
    {
        Array.ForEach<Option>([_serial, _tcp, _udp, _instrument, _waitForPort, _baud, _rate], command.Add);
        _grpc.AddTo(command);
    }

    /// <summary>
    /// A mistake in the instrument file shows now, and not with the first frame. Only a source that listens opens its
    /// port now, and is to be disposed.
    /// </summary>
    public (IDrivenSource Source, AcquisitionSettings Settings) Read(ParseResult parsed, string runPath)
    {
        var settings = new AcquisitionSettings(runPath)
        {
            Instrument = parsed.GetValue(_instrument) is { } file ? (file, ShippedFiles.Boards.Read(file)) : null,
            WaitForPort = TimeSpan.FromSeconds(parsed.GetValue(_waitForPort)),
        };
        var instrument = settings.Instrument is var (path, text)
            ? InstrumentFile.Parse(text, path, InstrumentUse.Recording)
            : null;
        var link = ChosenLink(parsed);
        if (link == _grpc.Url)
        {
            return (_grpc.Source(parsed), settings);
        }

        if (parsed.GetValue(_rate) is { } rateHz)
        {
            instrument = instrument is null
                ? new Instrument(rateHz, []) { Link = new LinkFormat(LinkKind.Text) }
                : throw new InputException("--rate and --instrument both set the sample rate. Give one of them.");
        }

        var (format, address) = (LinkFormat.Of(instrument), parsed.GetValue(link)!);
        format.RequireCarriedBy(isDatagrams: link == _udp);
        var decoder = LinkCodecs.Decoder(instrument, address);
        IDrivenSource source = link == _tcp ? new TcpSource(address, decoder)
            : link == _udp ? new UdpSource(parsed.ListenAt(address), decoder)
            : new SerialSource(address, _baud.Line(parsed, format), decoder);
        return (source, settings with
        {
            PacketPeriod = LinkCodecs.PacketPeriod(instrument),
            IsRateStated = format.Kind != LinkKind.Native,
        });
    }

    private Option<string?> ChosenLink(ParseResult parsed)
    {
        bool IsGiven(Option option) => parsed.GetResult(option) is OptionResult { Implicit: false };
        var link = Array.FindAll([_serial, _tcp, _udp, _grpc.Url], IsGiven) is [var only] ? only
            : throw new InputException("The board has one link. Give either --serial PORT or --grpc URL, or --tcp or "
                + "--udp with HOST:PORT.");
        return link != _grpc.Url && IsGiven(_grpc.Trust)
                ? throw new InputException(
                    $"--trust is for a board on --grpc, and this one is on {link.Name}. Drop it.")
            : link == _grpc.Url && Array.Find<Option>([_rate, _baud], IsGiven) is { } extra
                ? throw new InputException(
                    $"{extra.Name} is for a serial line. A board on --grpc describes itself, so drop it.")
            : link != _serial && IsGiven(_baud)
                ? throw new InputException($"--baud is for a serial line, and this board is on {link.Name}. Drop it.")
            : link;
    }
}
