using System.Numerics;

namespace PolActors.Readout.Filters;

/// <summary>A bolometer's thermal lag: H(f) = 1 / (1 + 2πi f τ).</summary>
internal sealed record ThermalPole(double TimeConstantS) : IFilterStage
{
    public Complex ResponseAt(double frequencyHz) => 1 / new Complex(1, Math.Tau * frequencyHz * TimeConstantS);
}
