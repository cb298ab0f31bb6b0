using PolActors.Readout.Bolometers;
using PolActors.Readout.Instruments;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The keys that describe a thermistor and its bias circuit, in an instrument file or a plan.</summary>
internal static class ThermistorKeys
{
    public static readonly string[] Keys =
        ["r0_ohm", "delta_k", "bath_k", "conductance_w_per_k", "beta", "optical_w", "load_ohm", "dc_gain"];

    public static ThermistorCircuit Read(TomlTable table)
    {
        var (defaults, loadOhm, dcGain) = ThermistorCircuit.Default;
        double Number(string key, double min, double max, double defaultValue) =>
            table[key]?.Number(Bounds.Between(min, max)) ?? defaultValue;

        var thermistor = new Thermistor
        {
            R0Ohm = Number("r0_ohm", 1e-3, 1e9, defaults.R0Ohm),
            DeltaK = Number("delta_k", 1e-3, 1e3, defaults.DeltaK),
            BathK = Number("bath_k", 0.01, 300, defaults.BathK),
            ConductanceWPerK = Number("conductance_w_per_k", 1e-15, 1, defaults.ConductanceWPerK),
            Beta = Number("beta", 0, 5, defaults.Beta),
            OpticalW = Number("optical_w", 0, 1, defaults.OpticalW),
        };
        return new(thermistor, Number("load_ohm", 1, 1e12, loadOhm), Number("dc_gain", 1e-3, 1e9, dcGain));
    }

    public static TomlText Write(TomlText text, ThermistorCircuit circuit) => text
        .Add("r0_ohm", circuit.Thermistor.R0Ohm)
        .Add("delta_k", circuit.Thermistor.DeltaK)
        .Add("bath_k", circuit.Thermistor.BathK)
        .Add("conductance_w_per_k", circuit.Thermistor.ConductanceWPerK)
        .Add("beta", circuit.Thermistor.Beta)
        .Add("optical_w", circuit.Thermistor.OpticalW)
        .Add("load_ohm", circuit.LoadOhm)
        .Add("dc_gain", circuit.DcGain);
}
