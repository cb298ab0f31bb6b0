using System.Numerics;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Pointing;

/// <summary>
/// A block of boresight samples with their sines and cosines, worked out once for all detectors. Load it again for
/// each block: it allocates only to grow. It holds 64 bytes a sample, so a few thousand samples stay in the cache.
/// </summary>
internal sealed class Boresight
{
    private BoresightLanes[] _lanes = [];
    private (Vector<double> Sin, Vector<double> Cos)[] _raLanes = [];
    private bool _hasRaLanes;

    public int Count { get; private set; }

    public bool HasPlate { get; private set; }

    /// <summary>The samples, a vector at a time. Lanes past <see cref="Count"/> hold nothing of use.</summary>
    public ReadOnlySpan<BoresightLanes> Lanes => _lanes;

    /// <summary>Replaces the block. A sample is invalid if an angle is not finite, or |Dec| exceeds 90°.</summary>
    /// <param name="angleDeg">The position angle of the focal plane's x axis, north through east.</param>
    /// <param name="plateDeg">The half-wave plate's angle; empty if there is no plate.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(
        ReadOnlySpan<double> raDeg,
        ReadOnlySpan<double> decDeg,
        ReadOnlySpan<double> angleDeg,
        ReadOnlySpan<double> plateDeg = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(decDeg.Length, raDeg.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(angleDeg.Length, raDeg.Length);
        HasPlate = !plateDeg.IsEmpty;
        ArgumentOutOfRangeException.ThrowIfNotEqual(plateDeg.Length, HasPlate ? raDeg.Length : 0);
        (Count, _hasRaLanes) = (raDeg.Length, false);

        // Detectors take two vectors of doubles at a time, to fill one of floats.
        var needed = 2 * ((Count + Vector<float>.Count - 1) / Vector<float>.Count);
        if (_lanes.Length < needed)
        {
            _lanes = new BoresightLanes[needed];
        }

        for (int first = 0, index = 0; first < Count; first += Vector<double>.Count, index++)
        {
            ref var lanes = ref _lanes[index];
            var (ra, dec, angle) = (Read(raDeg, first), Read(decDeg, first), Read(angleDeg, first));
            var plate = HasPlate ? Read(plateDeg, first) : Vector<double>.Zero;
            var valid = Vector.IsFinite(ra + angle + plate)
                & Vector.LessThanOrEqual<double>(Vector.Abs(dec), Vector.Create(90.0));
            lanes.RaDeg = Vector.ConditionalSelect(valid, ra, Vector.Create(double.NaN));
            lanes.DecDeg = dec & valid;
            (lanes.SinDec, lanes.CosDec) = AngleLanes.SinCosDeg(dec & valid);
            (lanes.SinAngle, lanes.CosAngle) = AngleLanes.SinCosDeg(angle & valid);
            (lanes.Sin4Plate, lanes.Cos4Plate) = HasPlate
                ? AngleLanes.SinCosDeg(4 * (plate & valid))
                : (Vector<double>.Zero, Vector<double>.One);
        }
    }

    /// <summary>The sine and cosine of RA for each of <see cref="Lanes"/>, which few callers need.</summary>
    public ReadOnlySpan<(Vector<double> Sin, Vector<double> Cos)> RaLanes()
    {
        Array.Resize(ref _raLanes, _lanes.Length);
        for (var index = 0; !_hasRaLanes && index * Vector<double>.Count < Count; index++)
        {
            _raLanes[index] = AngleLanes.SinCosDeg(_lanes[index].RaDeg);
        }

        _hasRaLanes = true;
        return _raLanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Read(ReadOnlySpan<double> values, int first) =>
        first + Vector<double>.Count <= values.Length ? Vector.Create(values[first..]) : Padded(values[first..]);

    private static Vector<double> Padded(ReadOnlySpan<double> values)
    {
        Span<double> padded = stackalloc double[Vector<double>.Count];
        values.CopyTo(padded);
        return Vector.Create<double>(padded);
    }
}

/// <summary>One vector of boresight samples. <see cref="RaDeg"/> is NaN in the lanes that are invalid.</summary>
internal struct BoresightLanes
{
    public Vector<double> RaDeg;
    public Vector<double> DecDeg;
    public Vector<double> SinDec;
    public Vector<double> CosDec;
    public Vector<double> SinAngle;
    public Vector<double> CosAngle;
    public Vector<double> Sin4Plate;
    public Vector<double> Cos4Plate;
}
