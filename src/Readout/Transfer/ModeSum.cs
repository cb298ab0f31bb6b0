using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Readout.Transfer;

/// <summary>Σ v* Y over a band, for a direction v of unit length, so that it has the noise of one mode.</summary>
internal sealed class ModeSum
{
    private readonly int _first;
    private readonly Complex[] _direction;
    private readonly Complex _lower, _upper, _lowerDriven, _upperDriven;

    /// <param name="centre">The band's two tones are this many modes from its first, less and plus the spread.</param>
    public ModeSum(int first, Complex[] direction, Complex[] drive, double centre, double spread)
    {
        (_first, _direction) = (first, direction);
        for (var k = 0; k < direction.Length; k++)
        {
            var (weight, upperShare) = (Complex.Conjugate(direction[k]), 0.5 + (k - centre) / (2 * spread));
            _lower += weight * (1 - upperShare);
            _upper += weight * upperShare;
            _lowerDriven += weight * drive[k] * (1 - upperShare);
            _upperDriven += weight * drive[k] * upperShare;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Of(Complex[] modes)
    {
        var sum = Complex.Zero;
        for (var k = 0; k < _direction.Length; k++)
        {
            sum += Complex.Conjugate(_direction[k]) * modes[_first + k];
        }

        return sum;
    }

    /// <summary>The sum of a smooth spectrum that has these values at the two tones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex OfSmooth(Complex lower, Complex upper) => _lower * lower + _upper * upper;

    /// <summary>The sum of the drive times such a spectrum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex OfDriven(Complex lower, Complex upper) => _lowerDriven * lower + _upperDriven * upper;
}
