using PolActors.Actors.Acquisition;
using PolActors.Cli.Terminal;
using PolActors.Emulator.BuiltIn;
using PolActors.Protocols.Links;
using PolActors.Storage.Instruments;

namespace PolActors.Cli.Links;

/// <summary>The options that say where a board is and how to read it, for every command that records one.</summary>
internal sealed class LinkOptions
{
    private readonly Option<string?> _serial =
        NewOption<string?>("--serial", "PORT", "The board's port, such as /dev/ttyUSB0 or COM3.");

    private readonly Option<string?> _instrument =
        NewOption<string?>("--instrument", "FILE", "An instrument file to use in place of the board's own.");

    // The default is enough for a board that was plugged in, or an emulator started, a moment ago.
    private readonly Option<double> _waitForPort = new Option<double>("--wait-for-port")
    {
        Description = "Keep trying for so many seconds if the port cannot be opened at the start.",
        HelpName = "S",
        DefaultValueFactory = _ => 2,
    }.InRange(0, 1e6);

    private readonly SerialOptions _line = new();
    private readonly GrpcOptions _grpc = new();

    public void AddTo(Command command)
    {
        Array.ForEach<Option>([_serial, _instrument, _waitForPort], command.Add);
        _line.AddTo(command);
        _grpc.AddTo(command);
    }

    /// <summary>Opens no port. A mistake in the instrument file shows now, and not with the first frame.</summary>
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
        var port = parsed.GetValue(_serial);
        return ((IDrivenSource?)_grpc.Source(parsed, port) ?? _line.CreateSource(parsed, port!, instrument), settings);
    }
}
