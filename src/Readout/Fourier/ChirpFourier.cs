using System.Numerics;
using FftFlat;

namespace PolActors.Readout.Fourier;

/// <summary>The transform of a real record of any length, as Bluestein's convolution. It serves one thread.</summary>
internal sealed class ChirpFourier
{
    private readonly FastFourierTransform _fourier;
    private readonly Complex[] _chirp;
    private readonly Complex[] _kernel;
    private readonly Complex[] _buffer;

    public ChirpFourier(int length)
    {
        var padded = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * length - 1));
        (_fourier, _chirp) = (new FastFourierTransform(padded), new Complex[length]);
        (_kernel, _buffer) = (new Complex[padded], new Complex[padded]);
        for (var t = 0; t < length; t++)
        {
            var (sin, cos) = double.SinCosPi((double)((long)t * t % (2L * length)) / length);
            _chirp[t] = new Complex(cos, -sin);
            _kernel[t] = _kernel[(padded - t) % padded] = new Complex(cos, sin);
        }

        _fourier.Forward(_kernel);
    }

    /// <summary>X(k) = Σ x(t) exp(−2πi k t / N), for k from 0 to N / 2.</summary>
    public Complex[] Forward(double[] record)
    {
        Transform(t => record[t]);
        return _buffer[..(_chirp.Length / 2 + 1)];
    }

    public double[] Inverse(Complex[] modes)
    {
        var length = _chirp.Length;
        Transform(k => k < modes.Length ? Complex.Conjugate(modes[k]) : modes[length - k]);
        return [.. _buffer.Take(length).Select(value => value.Real / length)];
    }

    private void Transform(Func<int, Complex> valueAt)
    {
        Array.Clear(_buffer);
        for (var t = 0; t < _chirp.Length; t++)
        {
            _buffer[t] = valueAt(t) * _chirp[t];
        }

        _fourier.Forward(_buffer);
        for (var k = 0; k < _buffer.Length; k++)
        {
            _buffer[k] *= _kernel[k];
        }

        _fourier.Inverse(_buffer);
        for (var k = 0; k < _chirp.Length; k++)
        {
            _buffer[k] *= _chirp[k];
        }
    }
}
