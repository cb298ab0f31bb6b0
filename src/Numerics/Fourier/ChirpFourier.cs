using System.Numerics;
using FftFlat;

namespace PolActors.Numerics.Fourier;

/// <summary>The DFT of any length, by Bluestein's chirp-z algorithm. It serves one thread.</summary>
internal sealed class ChirpFourier
{
    private FastFourierTransform _fourier = new(2);
    private Complex[] _chirp = [];
    private Complex[] _kernel = [];
    private Complex[] _buffer = [];
    private int _length;

    public ChirpFourier(int length) => Resize(length);

    /// <summary>Keeps the memory and the inner transform where they fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Resize(int length)
    {
        _length = length;
        var isDirect = length > 1 && BitOperations.IsPow2(length);
        var padded = isDirect ? length : (int)BitOperations.RoundUpToPowerOf2((uint)(2 * length));
        if (_buffer.Length != padded)
        {
            (_fourier, _chirp) = (new FastFourierTransform(padded), new Complex[padded / 2]);
            (_kernel, _buffer) = (new Complex[padded], new Complex[padded]);
        }

        if (isDirect)
        {
            return;
        }

        Array.Clear(_kernel);
        for (var t = 0; t < length; t++)
        {
            var (sin, cos) = double.SinCosPi((double)((long)t * t % (2L * length)) / length);
            _chirp[t] = new Complex(cos, -sin);
            _kernel[t] = _kernel[(padded - t) & (padded - 1)] = new Complex(cos, sin);
        }

        _fourier.Forward(_kernel);
    }

    /// <summary>X(k) = Σ x(t) exp(−2πi k t / N), for k from 0 to N / 2.</summary>
    public Complex[] Forward(double[] record)
    {
        var values = Array.ConvertAll(record, value => (Complex)value);
        Forward(values);
        return values[..(_length / 2 + 1)];
    }

    public double[] Inverse(Complex[] modes)
    {
        var values = new Complex[_length];
        for (var k = 0; k < _length; k++)
        {
            values[k] = k < modes.Length ? Complex.Conjugate(modes[k]) : modes[_length - k];
        }

        Forward(values);
        return Array.ConvertAll(values, value => value.Real / _length);
    }

    /// <summary>The same sum for a complex record and every k, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Span<Complex> values)
    {
        if (_buffer.Length == _length)
        {
            _fourier.Forward(values);
            return;
        }

        Multiply(values, _chirp, _buffer);
        _buffer.AsSpan(_length).Clear();
        _fourier.Forward(_buffer);
        Multiply(_buffer, _kernel, _buffer);
        _fourier.Inverse(_buffer);
        Multiply(_chirp.AsSpan(0, _length), _buffer, values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(ReadOnlySpan<Complex> first, ReadOnlySpan<Complex> second, Span<Complex> product)
    {
        for (var k = 0; k < first.Length; k++)
        {
            product[k] = first[k] * second[k];
        }
    }
}
