using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PolActors.Readout.Bias;

/// <summary>The lock-in's working arrays for a range of the board's samples, which may begin before the run.</summary>
internal sealed class CarrierBlock(long firstSample, int count) : IDisposable
{
    private readonly double[] _values = ArrayPool<double>.Shared.Rent(6 * count);
    private readonly byte[] _flags = ArrayPool<byte>.Shared.Rent(count);

    public long FirstSample => firstSample;

    public int Count => count;

    /// <summary>The carrier x. NaN where it cannot be used.</summary>
    public Span<double> Volts => _values.AsSpan(0, count);

    /// <summary>2 x sin θ.</summary>
    public Span<double> InPhase => _values.AsSpan(count, count);

    /// <summary>2 x cos θ.</summary>
    public Span<double> Quadrature => _values.AsSpan(2 * count, count);

    /// <summary>dθ / dt, in radians a sample.</summary>
    public Span<double> Omega => _values.AsSpan(3 * count, count);

    /// <summary>e^(iθ).</summary>
    public Span<Complex> Oscillator => MemoryMarshal.Cast<double, Complex>(_values.AsSpan(4 * count, 2 * count));

    public Span<byte> Flags => _flags.AsSpan(0, count);

    /// <summary>Multiplies the carrier by the oscillator, and flags each sample at which either is missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mix()
    {
        var volts = Volts;
        var oscillator = Oscillator;
        var inPhase = InPhase;
        var quadrature = Quadrature;
        for (var t = 0; t < count; t++)
        {
            inPhase[t] = 2 * volts[t] * oscillator[t].Imaginary;
            quadrature[t] = 2 * volts[t] * oscillator[t].Real;
            if (_flags[t] == 0 && !double.IsFinite(inPhase[t]))
            {
                _flags[t] = LockInSample.Unlocked;
            }
        }
    }

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(_values);
        ArrayPool<byte>.Shared.Return(_flags);
    }
}
