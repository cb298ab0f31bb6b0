using System.Numerics;
using PolActors.Readout.Instruments;

namespace PolActors.Readout.Optics;

/// <summary>One slab of crystal with its fast axis along x. The defaults are ideal at the band's centre.</summary>
internal sealed record HalfWavePlate : Effect
{
    /// <summary>The slow axis's phase lag at <see cref="DesignGhz"/>. It is proportional to frequency.</summary>
    public double RetardanceDeg { get; init; } = 180;

    /// <summary>Null for the band's centre.</summary>
    public double? DesignGhz { get; init; }

    /// <summary>Of power.</summary>
    public double FastTransmission { get; init; } = 1;

    public double SlowTransmission { get; init; } = 1;

    /// <summary>A plate whose retardance is the same at all frequencies, as a stack of slabs nearly is.</summary>
    public bool IsAchromatic { get; init; }

    public static HalfWavePlate Ideal { get; } = new() { IsAchromatic = true };

    /// <summary>A linear retarder: J = diag(√T_fast, √T_slow e^(i retardance)).</summary>
    public JonesMatrix JonesAt(double frequencyHz, double bandCentreHz)
    {
        var lagDeg = RetardanceDeg * (IsAchromatic ? 1 : frequencyHz / (1e9 * DesignGhz ?? bandCentreHz));
        var (sin, cos) = double.SinCosPi(lagDeg / 180);
        return new JonesMatrix(Math.Sqrt(FastTransmission), 0, 0, Math.Sqrt(SlowTransmission) * new Complex(cos, sin));
    }
}
