using System.Numerics;

namespace PolActors.Readout.Filters.Streaming;

/// <summary>An analog pole s as an IIR section, by the matched z-transform: z = exp(s T).</summary>
internal interface IRecursiveSection
{
    Complex ResponseAt(double cyclesPerSample);

    /// <summary>Sets the steady state for a constant input, and returns its output.</summary>
    double Settle(double input);

    void Apply(Span<double> samples);
}

/// <summary>A low-pass of unit gain, y ← p y + (1 − p) x, or its complementary high-pass, x − y.</summary>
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

/// <summary>A real zero and a real pole: y ← p y + k (x − z x₋₁), where k gives the gain at DC.</summary>
/// <param name="zeroPerSample">T / τ of the zero, so that z = exp(−T / τ). The pole's is alike.</param>
internal sealed class ShelfSection(double zeroPerSample, double polePerSample, double gainAtDc) : IRecursiveSection
{
    private readonly double _zero = Math.Exp(-zeroPerSample), _pole = Math.Exp(-polePerSample);
    private double _input, _output;

    private double Gain => gainAtDc * (1 - _pole) / (1 - _zero);

    public Complex ResponseAt(double cyclesPerSample)
    {
        var delay = Complex.FromPolarCoordinates(1, -Math.Tau * cyclesPerSample);
        return Gain * (1 - _zero * delay) / (1 - _pole * delay);
    }

    public double Settle(double input) => _output = gainAtDc * (_input = input);

    public void Apply(Span<double> samples)
    {
        var (input, output, gain) = (_input, _output, Gain);
        foreach (ref var sample in samples)
        {
            (output, input) = (_pole * output + gain * (sample - _zero * input), sample);
            sample = output;
        }

        (_input, _output) = (input, output);
    }
}
