using PolActors.Cli.Sensitivity;
using PolActors.Cli.Terminal;
using PolActors.Emulator.BuiltIn;
using PolActors.Readout.Instruments;
using PolActors.Readout.Optics;
using PolActors.Readout.Photons;
using PolActors.Storage.Measurements;
using static System.FormattableString;

namespace PolActors.Cli.Commands;

/// <summary><c>sensitivity</c>: prints each channel's noise budget.</summary>
internal sealed class SensitivityCommand : Command
{
    private static readonly Instrument OnePair =
        BuiltInInstruments.B03Like with { Channels = [.. BuiltInInstruments.B03Like.Channels.Take(2)] };

    private readonly Option<string?> _instrument = new("--instrument")
    {
        Description = $"An instrument.toml, or one of: {string.Join(", ", ShippedFiles.Boards.Names)}. Without it, one "
            + "pair like B03's. The other options overrule it.",
        HelpName = "FILE",
    };

    private readonly Option<double?> _centre =
        Number("--centre-ghz", "The centre of a flat band.", Bandpass.MinGhz, Bandpass.MaxGhz);

    private readonly Option<double?> _width = Number("--width-ghz", "The band's width.", 1e-6, Bandpass.MaxGhz);
    private readonly Option<double?> _efficiency = Number("--efficiency", "The optical efficiency, η.", 1e-6, 1);
    private readonly Option<double?> _source = Number("--source-k", "One blackbody, in place of all sources.", 0, 1e6);
    private readonly Option<double?> _bias = Number("--bias-v", "The bias. Without it, the quietest.", 1e-9, 1e3);
    private readonly Option<bool> _json = NewOption<bool>("--json", "Print one JSON object.");

    public SensitivityCommand()
        : base("sensitivity", "Print the budget of photon, phonon, Johnson and amplifier noise.")
    {
        Array.ForEach<Option>([_instrument, _centre, _width, _efficiency, _source, _bias, _json], Add);
        SetAction(Run);
    }

    private static Option<double?> Number(string name, string description, double min, double max) =>
        NewOption<double?>(name, "X", description).InRange(min, max);

    private int Run(ParseResult parsed)
    {
        var instrument = parsed.GetValue(_instrument) is { } path ? BuiltInInstruments.Read(path) : OnePair;
        NoiseBudget[] budgets =
            [.. instrument.Channels.Select(channel => BudgetOf(channel, instrument.Emulator, parsed))];
        PairBudget[] pairs = [.. PairBudget.Among(budgets)];
        var lines = parsed.GetValue(_json)
            ? [BudgetJson.Of(budgets, pairs).ToJsonString()]
            : BudgetText.Lines(budgets, pairs).Select(TerminalText.Printable);
        foreach (var line in lines)
        {
            parsed.InvocationConfiguration.Output.WriteLine(line);
        }

        return ExitStatus.Done;
    }

    private NoiseBudget BudgetOf(PsbChannel channel, EmulatorSettings settings, ParseResult parsed)
    {
        var stated = settings.EffectOn<Loading>(channel) ?? new Loading();
        var loading = stated with
        {
            Efficiency = parsed.GetValue(_efficiency) ?? stated.Efficiency,
            Sources = parsed.GetValue(_source) is { } kelvin ? [new("source", Math.Abs(kelvin))] : stated.Sources,
            BiasV = parsed.GetValue(_bias) ?? stated.BiasV,
        };
        var band = BandOf(settings.EffectOn<Bandpass>(channel) ?? Bandpass.Default, parsed);
        return new NoiseBudget(channel, settings with { Effects = [.. settings.Effects, loading, band] });
    }

    private Bandpass BandOf(Bandpass stated, ParseResult parsed)
    {
        var (centreGhz, widthGhz) = (parsed.GetValue(_centre), parsed.GetValue(_width));
        var band = centreGhz is null && widthGhz is null
            ? stated
            : Bandpass.Flat(centreGhz ?? stated.CentreHz / 1e9, widthGhz ?? stated.WidthHz / 1e9);
        return band.FrequenciesGhz.All(ghz => ghz is >= Bandpass.MinGhz and <= Bandpass.MaxGhz)
            ? band
            : throw new InputException(Invariant(
                $"a band must lie within {Bandpass.MinGhz} to {Bandpass.MaxGhz} GHz. Lower --width-ghz."));
    }
}
