using System.Numerics;

namespace PolActors.Readout.Filters;

/// <summary>A coupling capacitor, which blocks DC: H(f) = 1 − 1 / (1 + i f / corner).</summary>
internal sealed record AcCoupling(double CornerHz) : IFilterStage
{
    public Complex ResponseAt(double frequencyHz)
    {
        var s = new Complex(0, frequencyHz / CornerHz);
        return s / (1 + s);
    }
}
