using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace PolActors.Readout.Filters.Streaming;

/// <summary>A short FIR filter with any smooth complex response, delayed by <see cref="Delay"/> samples.</summary>
internal sealed class CorrectionFilter
{
    public const int Delay = 40;
    private const int HistoryLength = 2 * Delay;
    private const int Stride = 1024;

    // A sampled filter is real at Nyquist and an analog one is not. Fading the response into its alias with this
    // Gaussian σ, in cycles per sample, damps tap n by exp(−2π²σ²n²): 3 × 10⁻⁴ at the ends.
    private const double FadeWidth = 0.016;
    private const double DesignStep = 1.0 / 256;

    private readonly double[] _taps = new double[HistoryLength + 1];
    private readonly double[] _inputs = new double[HistoryLength + Stride];

    /// <param name="responseAt">Of cycles per sample. It is evaluated slightly beyond Nyquist, and never at 0.</param>
    public CorrectionFilter(Func<double, Complex> responseAt)
    {
        for (var frequency = DesignStep / 2; frequency < 0.5 + 6 * FadeWidth; frequency += DesignStep)
        {
            var fade = SpecialFunctions.Erfc((frequency - 0.5) / (FadeWidth * Math.Sqrt(2))) / 2;
            var phasor = Complex.FromPolarCoordinates(1, -Math.Tau * frequency);
            var term = responseAt(frequency) * Complex.FromPolarCoordinates(fade, Math.Tau * frequency * Delay);
            foreach (ref var tap in _taps.AsSpan())
            {
                tap += 2 * DesignStep * term.Real;
                term *= phasor;
            }
        }
    }

    /// <inheritdoc cref="IRecursiveSection.Settle"/>
    public double Settle(double input)
    {
        _inputs.AsSpan(0, HistoryLength).Fill(input);
        return input * _taps.Sum();
    }

    public void Apply(Span<double> samples)
    {
        for (var start = 0; start < samples.Length; start += Stride)
        {
            var part = samples.Slice(start, Math.Min(Stride, samples.Length - start));
            part.CopyTo(_inputs.AsSpan(HistoryLength));
            Convolve(part);
            _inputs.AsSpan(part.Length, HistoryLength).CopyTo(_inputs);
        }
    }

    // Each lane is one output, summed in the order of the taps: no bit depends on vector width or block length.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(Span<double> outputs)
    {
        var (taps, lanes, done) = (_taps, Vector<double>.Count, 0);
        for (; done + 4 * lanes <= outputs.Length; done += 4 * lanes)
        {
            Vector<double> a = default, b = default, c = default, d = default;
            for (var k = 0; k < taps.Length; k++)
            {
                var tap = new Vector<double>(taps[k]);
                ref var input = ref _inputs[done + k];
                a += tap * Vector.LoadUnsafe(ref input);
                b += tap * Vector.LoadUnsafe(ref input, (nuint)lanes);
                c += tap * Vector.LoadUnsafe(ref input, (nuint)(2 * lanes));
                d += tap * Vector.LoadUnsafe(ref input, (nuint)(3 * lanes));
            }

            a.CopyTo(outputs[done..]);
            b.CopyTo(outputs[(done + lanes)..]);
            c.CopyTo(outputs[(done + 2 * lanes)..]);
            d.CopyTo(outputs[(done + 3 * lanes)..]);
        }

        for (; done < outputs.Length; done++)
        {
            var sum = 0.0;
            for (var k = 0; k < taps.Length; k++)
            {
                sum += taps[k] * _inputs[done + k];
            }

            outputs[done] = sum;
        }
    }
}
