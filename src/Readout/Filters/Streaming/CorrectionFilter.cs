using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Readout.Filters.Streaming;

/// <summary>A short FIR filter with any smooth complex response, late by exactly <see cref="Delay"/> samples.</summary>
internal sealed class CorrectionFilter
{
    public const int Delay = 40;
    private const int Memory = 2 * Delay;
    private const int Stride = 1024;

    // A sampled filter is real at Nyquist and an analog one is not. Fading the response into its alias over this
    // width (a Gaussian's σ, in cycles per sample) makes the taps fall as a Gaussian, and leaves the rest exact.
    private const double FadeWidth = 0.016;
    private const double DesignStep = 1.0 / 256;

    private readonly double[] _taps = new double[Memory + 1];
    private readonly double[] _inputs = new double[Memory + Stride];

    /// <param name="responseAt">Of cycles per sample. It is asked a little beyond Nyquist, and never at 0.</param>
    public CorrectionFilter(Func<double, Complex> responseAt)
    {
        for (var frequency = DesignStep / 2; frequency < 0.5 + 6 * FadeWidth; frequency += DesignStep)
        {
            var fade = SpecialFunctions.Erfc((frequency - 0.5) / (FadeWidth * Math.Sqrt(2))) / 2;
            var turn = Complex.FromPolarCoordinates(1, -Math.Tau * frequency);
            var term = responseAt(frequency) * Complex.FromPolarCoordinates(fade, Math.Tau * frequency * Delay);
            foreach (ref var tap in _taps.AsSpan())
            {
                tap += 2 * DesignStep * term.Real;
                term *= turn;
            }
        }
    }

    /// <inheritdoc cref="IRecursiveSection.Settle"/>
    public double Settle(double input)
    {
        _inputs.AsSpan(0, Memory).Fill(input);
        return input * _taps.Sum();
    }

    public void Apply(Span<double> samples)
    {
        for (var start = 0; start < samples.Length; start += Stride)
        {
            var part = samples.Slice(start, Math.Min(Stride, samples.Length - start));
            part.CopyTo(_inputs.AsSpan(Memory));
            Convolve(part);
            _inputs.AsSpan(part.Length, Memory).CopyTo(_inputs);
        }
    }

    // Each lane is one output, summed in the order of the taps: no bit depends on vector width or block length.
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
