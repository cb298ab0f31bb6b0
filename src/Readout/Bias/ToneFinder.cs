using System.Numerics;
using System.Runtime.CompilerServices;
using PolActors.Numerics.Fourier;

namespace PolActors.Readout.Bias;

/// <summary>The tone sin(phase + omega · t), with t in samples.</summary>
/// <param name="PhaseError">The standard error that white noise gives the phase.</param>
internal readonly record struct CarrierTone(double PhaseRad, double Omega, double PhaseError = 0)
{
    /// <summary>The same tone, with t counted from so many samples later.</summary>
    public CarrierTone After(double samples) => this with { PhaseRad = PhaseRad + Omega * samples };
}

/// <summary>
/// Finds the strongest tone in a Hann window, as the maximum of the periodogram (Rife and Boorstyn, 1974). An FFT
/// locates it, and a step of Newton's method refines it. One instance serves one thread.
/// </summary>
internal sealed class ToneFinder
{
    /// <summary>The window's main lobe leaves an offset or a drift in the bins below this.</summary>
    private const int FirstBin = 2;

    /// <summary>The power over the noise nearby. Noise alone reaches it in under one window in a thousand.</summary>
    private const double MinPeakOverNoise = 40;

    private const int NoiseBins = 64;

    private readonly RealFourier _fourier;
    private readonly double[] _window;
    private readonly double[] _weighted;
    private readonly float[] _spectrum;
    private readonly float[] _power;

    /// <param name="length">A power of two, at least <see cref="RealFourier.MinLength"/>.</param>
    public ToneFinder(int length)
    {
        _fourier = RealFourier.Holding(length);
        (_window, _weighted) = (new double[length], new double[length]);
        (_spectrum, _power) = (new float[length], new float[length / 2]);
        for (var t = 0; t < length; t++)
        {
            _window[t] = (1 - double.CosPi(2.0 * t / length)) / 2;
        }
    }

    /// <param name="samples">NaN where missing.</param>
    /// <param name="band">Where to search, in cycles a sample.</param>
    /// <returns>The tone, with t = 0 at the window's centre. Null if none shows.</returns>
    public CarrierTone? Find(ReadOnlySpan<double> samples, (double Low, double High) band)
    {
        if (!Transform(samples))
        {
            return null;
        }

        // Bin k is at (k + ½) / N.
        var first = Math.Clamp((int)(band.Low * samples.Length), FirstBin, _power.Length - 2);
        var last = Math.Clamp((int)(band.High * samples.Length), first, _power.Length - 2);
        var peak = first;
        for (var bin = first; bin <= last; bin++)
        {
            peak = _power[bin] > _power[peak] ? bin : peak;
        }

        var (below, at, above) = (Math.Sqrt(_power[peak - 1]), Math.Sqrt(_power[peak]), Math.Sqrt(_power[peak + 1]));
        var nearby = Math.Clamp(peak - NoiseBins / 2, 0, _power.Length - NoiseBins);
        if (!(at >= Math.Max(below, above) && _power[peak] > MinPeakOverNoise * NoisePower(nearby, stride: 1)))
        {
            return null;
        }

        // Exact for a steady tone under a Hann window (Grandke, 1983).
        var offset = 2 * (above - below) / (below + 2 * at + above);
        var error = Math.Sqrt(NoisePower(first: 0, _power.Length / NoiseBins) / (2 * _power[peak]));
        return Refine(Math.Tau * (peak + 0.5 + offset) / samples.Length) with { PhaseError = error };
    }

    /// <summary>False if under half of the window's weight is on good samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Transform(ReadOnlySpan<double> samples)
    {
        var (weight, sum, origin) = (0.0, 0.0, double.NaN);
        for (var t = 0; t < samples.Length; t++)
        {
            if (double.IsFinite(samples[t]))
            {
                origin = double.IsNaN(origin) ? samples[t] : origin;
                (weight, sum) = (weight + _window[t], sum + _window[t] * (samples[t] - origin));
            }
        }

        var mean = sum / weight;
        for (var t = 0; t < samples.Length; t++)
        {
            _weighted[t] = double.IsFinite(samples[t]) ? _window[t] * (samples[t] - origin - mean) : 0;
            _spectrum[t] = (float)_weighted[t];
        }

        _fourier.Forward(_spectrum);
        var cycles = _fourier.SlotCycles;
        for (var slot = 0; slot < _power.Length; slot++)
        {
            var (real, imaginary) = (_spectrum[slot], _spectrum[slot + _power.Length]);
            _power[(int)(Math.Abs(cycles[slot]) * samples.Length)] = real * real + imaginary * imaginary;
        }

        return weight >= samples.Length / 4.0;
    }

    /// <summary>The mean power of noise in a bin. Its distribution is exponential: the median is ln 2 of it.</summary>
    private double NoisePower(int first, int stride)
    {
        Span<float> bins = stackalloc float[NoiseBins];
        for (var i = 0; i < NoiseBins; i++)
        {
            bins[i] = _power[first + i * stride];
        }

        bins.Sort();
        return bins[NoiseBins / 2] / Math.Log(2);
    }

    /// <summary>With Sₙ = Σ w x tⁿ e^(−iωt), |S₀|² peaks at ω + Im(S₁ S₀*) / (Re(S₂ S₀*) − |S₁|²).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private CarrierTone Refine(double omega)
    {
        var half = _weighted.Length / 2;
        var (phasor, turn) = (Complex.FromPolarCoordinates(1, omega * half), Complex.FromPolarCoordinates(1, -omega));
        Complex s0 = 0, s1 = 0, s2 = 0;
        for (var i = 0; i < _weighted.Length; i++, phasor *= turn)
        {
            double t = i - half;
            var (real, imaginary) = (phasor.Real * _weighted[i], phasor.Imaginary * _weighted[i]);
            s0 += new Complex(real, imaginary);
            s1 += new Complex(real * t, imaginary * t);
            s2 += new Complex(real * t * t, imaginary * t * t);
        }

        var conjugate = Complex.Conjugate(s0);
        var step = (s1 * conjugate).Imaginary / ((s2 * conjugate).Real - s1.Magnitude * s1.Magnitude);
        var peak = s0 - Complex.ImaginaryOne * step * s1;
        return new CarrierTone(peak.Phase + Math.PI / 2, omega + step);
    }
}
