using PolActors.Readout;

namespace PolActors.Emulator.Firmware;

/// <summary>Settles what the wiring leaves open, and refuses what could not be emulated rightly.</summary>
internal static class WiringChecks
{
    public static (string Mcu, AvrChip Chip) Chip(AvrImage image, FirmwareWiring wiring)
    {
        var mcu = wiring.Mcu?.ToLowerInvariant() ?? image.Mcu ?? throw InputException.In(
            image.Path, "does not name its chip. Add mcu = \"atmega328p\", or yours, to [emulator.firmware].");
        if (image.Mcu is { } builtFor && builtFor != mcu)
        {
            throw InputException.In(
                image.Path, $"was built for an {builtFor}, but [emulator.firmware] has an {mcu}. Correct one of them.");
        }

        return (mcu, AvrChip.All.FirstOrDefault(chip => chip.Names.Contains(mcu)) ?? throw InputException.In(
            image.Path,
            $"is for an {mcu}. These can be run: {string.Join(", ", AvrChip.All.SelectMany(chip => chip.Names))}."));
    }

    /// <summary>Each channel's input of the converter.</summary>
    public static int[] Inputs(Instrument instrument, FirmwareWiring wiring)
    {
        var pins = FirmwareWiring.InputPins;
        var names = wiring.Inputs ?? [.. instrument.Channels.Select(channel => channel.Name)];
        return names.Count > pins.Length
            ? throw new InputException($"Firmware can read {pins.Length} channels at most, not {names.Count}.")
            : names.All(pins.Contains)
                ? [.. names.Select(name => Array.IndexOf(pins, name))]
                : [.. Enumerable.Range(0, names.Count)];
    }

    public static void RequireAnalog(Instrument instrument)
    {
        var key = instrument.IsAcBiased ? "demodulate"
            : instrument.Emulator.Effects.OfType<StuckBit>().Any() ? "stuck_bit"
            : instrument.Emulator.FlaggedFraction > 0 ? "flagged_fraction"
            : null;
        if (key is not null)
        {
            throw new InputException($"The instrument's {key} cannot be emulated in front of firmware. Remove it.");
        }
    }
}
