using System.Numerics;

namespace PolActors.Readout.Filters.Streaming;

/// <summary>
/// Two conjugate poles of unit gain, run as one complex pole, y ← p y + x, and read from Im y. A biquad's
/// coefficients would lose the poles to rounding where the cutoff is far below the sample rate.
/// </summary>
/// <param name="polePerSample">The analog pole s T, above the real axis.</param>
internal sealed class PolePairSection(Complex polePerSample) : IRecursiveSection
{
    private readonly Complex _pole = Complex.Exp(polePerSample);
    private Complex _state;

    private double Gain => 1 / (1 / (1 - _pole)).Imaginary;

    public Complex ResponseAt(double cyclesPerSample)
    {
        var delay = Complex.FromPolarCoordinates(1, -Math.Tau * cyclesPerSample);
        return Gain * _pole.Imaginary * delay / ((1 - _pole * delay) * (1 - Complex.Conjugate(_pole) * delay));
    }

    public double Settle(double input)
    {
        _state = input / (1 - _pole);
        return input;
    }

    public void Apply(Span<double> samples)
    {
        var (state, pole, gain) = (_state, _pole, Gain);
        foreach (ref var sample in samples)
        {
            state = pole * state + sample;
            sample = gain * state.Imaginary;
        }

        _state = state;
    }
}
