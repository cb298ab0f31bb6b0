using System.Numerics;

namespace PolActors.Readout.Bias;

/// <summary>One output of the lock-in.</summary>
/// <param name="Volts">The amplitude and, as the imaginary part, the quadrature, each zero to peak.</param>
/// <param name="CarrierHz">On the board's clock.</param>
/// <param name="Flags">Those of the board's samples that spoil it, and <see cref="Unlocked"/>.</param>
internal readonly record struct LockInSample(Complex Volts, double CarrierHz, byte Flags)
{
    /// <summary>There is no bias nearby, its phase jumps or is not yet known, or the record ends.</summary>
    public const byte Unlocked = 8;

    public LockInSample RotatedBy(double angleRad) => double.IsNaN(angleRad)
        ? this with { Volts = Complex.NaN, Flags = (byte)(Flags | Unlocked) }
        : this with { Volts = Volts * Complex.FromPolarCoordinates(1, angleRad) };
}

/// <summary>What a lock-in reads, at the board's rate. Any number of threads may read at once.</summary>
internal interface ICarrierSource
{
    /// <param name="flags">Nonzero on bad samples.</param>
    void ReadCarrier(long firstSample, Span<double> volts, Span<byte> flags);

    /// <summary>In any unit, with NaN where a sample is missing. It is read only if the settings name one.</summary>
    void ReadReference(long firstSample, Span<double> values);
}
