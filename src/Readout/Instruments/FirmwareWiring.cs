namespace PolActors.Readout.Instruments;

/// <summary>How a simulated microcontroller is wired to the emulated channels. The defaults are an Uno's.</summary>
internal sealed record FirmwareWiring
{
    /// <summary>The converter's pins that can be wired, in the order of its multiplexer.</summary>
    public static readonly string[] InputPins = ["A0", "A1", "A2", "A3", "A4", "A5", "A6", "A7"];

    /// <summary>Null takes the one that the firmware was built for.</summary>
    public string? Mcu { get; init; }

    public int ClockHz { get; init; } = 16_000_000;

    public double SupplyV { get; init; } = 5;

    /// <summary>On the pin AREF. Null for the supply's.</summary>
    public double? ArefV { get; init; }

    /// <summary>Each channel's pin. Null takes the channels' names if they are pins, and else A0 onwards.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>Arduino's number of the pin that drives the detectors. Null if none does.</summary>
    public int? DrivePin { get; init; }

    /// <summary>What every detector sees with that pin high, above what it sees with it low.</summary>
    public double DriveK { get; init; }
}
