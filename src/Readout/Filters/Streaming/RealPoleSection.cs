using System.Numerics;

namespace PolActors.Readout.Filters.Streaming;

/// <summary>A lag of unit gain, y ← p y + (1 − p) x, or the high-pass x − y that is left over.</summary>
/// <param name="decayPerSample">T / τ, so that p = exp(−T / τ).</param>
internal sealed class RealPoleSection(double decayPerSample, bool isHighPass) : IRecursiveSection
{
    private readonly double _pole = Math.Exp(-decayPerSample);
    private double _level;

    public Complex ResponseAt(double cyclesPerSample)
    {
        var lag = (1 - _pole) / (1 - Complex.FromPolarCoordinates(_pole, -Math.Tau * cyclesPerSample));
        return isHighPass ? 1 - lag : lag;
    }

    public double Settle(double input)
    {
        _level = input;
        return isHighPass ? 0 : input;
    }

    public void Apply(Span<double> samples)
    {
        var (level, pole) = (_level, _pole);
        foreach (ref var sample in samples)
        {
            level = pole * level + (1 - pole) * sample;
            sample = isHighPass ? sample - level : level;
        }

        _level = level;
    }
}
