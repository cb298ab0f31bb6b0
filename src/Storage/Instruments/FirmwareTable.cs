using PolActors.Readout.Instruments;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>[emulator.firmware]</c> table of an instrument file.</summary>
internal static class FirmwareTable
{
    // Below 1.024 V the simulator's millivolts could not reach every code. 5.5 V is an ATmega's limit.
    private static readonly Bounds Volts = Bounds.Between(1.024, 5.5);

    public static FirmwareWiring Read(TomlValue value, int channelCount)
    {
        var table = value.Table("mcu", "clock_hz", "supply_v", "aref_v", "inputs", "drive_pin", "drive_k");
        var (defaults, isDriven) = (new FirmwareWiring(), (table["drive_pin"] ?? table["drive_k"]) is not null);
        return new FirmwareWiring
        {
            Mcu = table["mcu"]?.Text(),
            ClockHz = table["clock_hz"]?.WholeNumber(100_000, 32_000_000) ?? defaults.ClockHz,
            SupplyV = table["supply_v"]?.Number(Volts) ?? defaults.SupplyV,
            ArefV = table["aref_v"]?.Number(Volts),
            Inputs = table["inputs"] is { } inputs ? ReadInputs(inputs, channelCount) : null,
            DrivePin = isDriven ? table.Require("drive_pin", "9").WholeNumber(2, 13) : null,
            DriveK = isDriven ? table.Require("drive_k", "0.125").Number(Bounds.NotZero) : 0,
        };
    }

    public static void Write(TomlText text, FirmwareWiring wiring) => text.Section("[emulator.firmware]")
        .Add("mcu", wiring.Mcu)
        .Add("clock_hz", wiring.ClockHz)
        .Add("supply_v", wiring.SupplyV)
        .Add("aref_v", wiring.ArefV)
        .Add("inputs", wiring.Inputs?.ToArray())
        .Add("drive_pin", wiring.DrivePin)
        .Add("drive_k", wiring.DrivePin is null ? null : wiring.DriveK);

    private static string[] ReadInputs(TomlValue value, int channelCount)
    {
        string[] pins = [.. value.List().Select(pin => pin.OneOf(FirmwareWiring.InputPins))];
        return pins.Length == channelCount && pins.Distinct().Count() == channelCount
            ? pins
            : throw value.Error($"inputs must give each of the {channelCount} channels a pin of its own, in order.");
    }
}
