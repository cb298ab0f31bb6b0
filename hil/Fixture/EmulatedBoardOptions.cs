using PolActors.Emulator.Links;

namespace PolActors.Testing;

/// <summary>Which board to emulate, and how.</summary>
public sealed class EmulatedBoardOptions
{
    /// <summary>An instrument file, or the name of a shipped board. Null for four pairs like B03's.</summary>
    public string? Instrument { get; init; }

    /// <summary>A fault script, or the name of a shipped one. Null for a link with no faults.</summary>
    public string? Faults { get; init; }

    /// <summary>
    /// An AVR's ELF file, to run under simavr with the instrument's channels on its pins. Such a board is on a serial
    /// port, restarts whenever that is opened, and takes neither faults nor steering.
    /// </summary>
    public string? Firmware { get; init; }

    /// <summary>Fixes all that is random.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Times real time. Infinity, the default, is as fast as the reader takes, with nothing dropped.</summary>
    public double Speed { get; init; } = double.PositiveInfinity;

    /// <summary>When to stop, on the board's clock. Never, by default.</summary>
    public double Seconds { get; init; } = double.PositiveInfinity;

    /// <summary>Serve gRPC on a loopback port. The default where there is no pseudo-terminal, as off Linux.</summary>
    public bool UseGrpc { get; init; } = !PseudoTerminal.IsAvailable;
}
