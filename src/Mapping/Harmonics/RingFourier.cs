using System.Numerics;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Between the pixels of a pair of rings and their modes exp(i m φ). North and south go through one transform, as its
/// real and imaginary parts, and orders past a ring's Nyquist frequency alias. It serves one thread.
/// </summary>
internal sealed class RingFourier
{
    private readonly ChirpFourier _fourier = new(1);
    private Complex[] _values = [];
    private int _length;

    /// <summary>f(φ) = Σ f_m exp(i m φ), where f_−m = conj(f_m).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(RingPair pair, ReadOnlySpan<ComplexPair> modes, double[] map)
    {
        var values = Prepare(pair);
        values.Clear();
        values[0] = new Complex(modes[0].First.Real, modes[0].Second.Real);
        var (step, phase) = (PhaseStep(pair), Complex.One);
        for (int order = 1, up = 1; order < modes.Length; order++, up = up + 1 == values.Length ? 0 : up + 1)
        {
            phase *= step;
            var (n, s) = (modes[order].First * phase, modes[order].Second * phase);

            // The transform has exp(−i…), so each mode goes to the other's place.
            values[up == 0 ? 0 : values.Length - up] += new Complex(n.Real - s.Imaginary, n.Imaginary + s.Real);
            values[up] += new Complex(n.Real + s.Imaginary, s.Real - n.Imaginary);
        }

        _fourier.Forward(values);
        Span<double> north = pair.North(map), south = pair.South(map);
        for (var pixel = 0; pixel < north.Length; pixel++)
        {
            north[pixel] = values[pixel].Real;
        }

        for (var pixel = 0; pixel < south.Length; pixel++)
        {
            south[pixel] = values[pixel].Imaginary;
        }
    }

    /// <summary>f_m = Σ f(φ) exp(−i m φ) ΔΩ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze(RingPair pair, double[] map, Span<ComplexPair> modes)
    {
        var values = Prepare(pair);
        Span<double> north = pair.North(map), south = pair.South(map);
        for (var pixel = 0; pixel < north.Length; pixel++)
        {
            values[pixel] = new Complex(north[pixel], south.IsEmpty ? 0 : south[pixel]);
        }

        _fourier.Forward(values);
        var (step, phase) = (Complex.Conjugate(PhaseStep(pair)), (Complex)(Math.Tau / map.Length));
        for (int order = 0, up = 0; order < modes.Length; order++, up = up + 1 == values.Length ? 0 : up + 1)
        {
            var (a, b) = (values[up], values[up == 0 ? 0 : values.Length - up]);
            modes[order] = new ComplexPair(
                new Complex(a.Real + b.Real, a.Imaginary - b.Imaginary) * phase,
                new Complex(a.Imaginary + b.Imaginary, b.Real - a.Real) * phase);
            phase *= step;
        }
    }

    private static Complex PhaseStep(RingPair pair) =>
        Complex.FromPolarCoordinates(1, pair.IsShifted ? Math.PI / pair.Length : 0);

    private Span<Complex> Prepare(RingPair pair)
    {
        if (_length != pair.Length)
        {
            _length = pair.Length;
            _fourier.Resize(_length);
            Array.Resize(ref _values, 4 * pair.Nside);
        }

        return _values.AsSpan(0, _length);
    }
}
