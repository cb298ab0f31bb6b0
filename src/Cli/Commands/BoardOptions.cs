using System.CommandLine;
using PolActors.Cli.Terminal;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Protocols.Fits;
using PolActors.Readout;
using PolActors.Readout.Instruments;

namespace PolActors.Cli.Commands;

/// <summary>The options that say which board is emulated and what it observes.</summary>
/// <param name="builtIn">The instrument to use when no file is given.</param>
internal sealed class BoardOptions(Instrument builtIn)
{
    public Option<string?> InstrumentPath { get; } = new("--instrument")
    {
        Description = $"The board's instrument.toml, or one of: {string.Join(", ", ShippedFiles.Boards.Names)}. "
            + "Without it, four built-in pairs like B03's.",
        HelpName = "FILE",
    };

    public Option<string?> SkyPath { get; } = new("--sky")
    {
        Description = "A HEALPix map to observe. Without it, a built-in polarized sky.",
        HelpName = "MAP.fits",
    };

    public Option<SkyUnit?> Unit { get; } =
        new Option<SkyUnit?>("--sky-unit") { Description = "The unit of --sky, where its header names none." }
            .OneOf([.. SkyUnit.All.Select(unit => (unit.Symbol, (SkyUnit?)unit))]);

    public Option<long> Seed { get; } = new("--seed")
    {
        Description = "Fixes all that is random. The sky stays the same.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    public void AddTo(Command command)
    {
        command.Add(InstrumentPath);
        command.Add(SkyPath);
        command.Add(Unit);
        command.Add(Seed);
    }

    public SimulatedBoard CreateBoard(ParseResult parsed) =>
        new(ReadInstrument(parsed), ReadSky(parsed), parsed.GetValue(Seed), hasRig: true);

    public Instrument ReadInstrument(ParseResult parsed) =>
        parsed.GetValue(InstrumentPath) is { } path ? BuiltInInstruments.Read(path) : builtIn;

    public SkyMap ReadSky(ParseResult parsed) => (parsed.GetValue(SkyPath), parsed.GetValue(Unit)) switch
    {
        ({ } path, var unit) => SkyFile.Read(path, unit),
        (null, null) => BuiltInSky.Create(),
        _ => throw new InputException("--sky-unit describes a map, and none is given. Add --sky MAP.fits."),
    };
}
