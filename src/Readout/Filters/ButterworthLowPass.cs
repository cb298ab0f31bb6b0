using System.Numerics;

namespace PolActors.Readout.Filters;

/// <summary>The anti-alias filter: |H(f)|² = 1 / (1 + (f / cutoff)^(2 order)).</summary>
internal sealed record ButterworthLowPass(int Order, double CutoffHz) : IFilterStage
{
    private readonly Complex[] _unitPoles =
    [
        .. Enumerable.Range(0, Order)
            .Select(k => Complex.FromPolarCoordinates(1, Math.PI * (2 * k + Order + 1) / (2 * Order))),
    ];

    public int Order { get; } = Order;

    /// <summary>The poles in units of 2π cutoff: evenly spaced on the left half of the unit circle.</summary>
    public ReadOnlySpan<Complex> UnitPoles => _unitPoles;

    public Complex ResponseAt(double frequencyHz)
    {
        var s = new Complex(0, frequencyHz / CutoffHz);
        var denominator = Complex.One;
        foreach (var pole in _unitPoles)
        {
            denominator *= s - pole;
        }

        return 1 / denominator;
    }

    public bool Equals(ButterworthLowPass? other) => Order == other?.Order && CutoffHz == other.CutoffHz;

    public override int GetHashCode() => HashCode.Combine(Order, CutoffHz);
}
