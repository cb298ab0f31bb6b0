using System.Numerics;
using PolActors.Mapping.Sky;
using PolActors.Numerics.Simd;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Pointing;

/// <summary>The pixel and the polarization angle that one place on the focal plane sees at each sample.</summary>
internal static class DetectorPointing
{
    /// <summary>The pixel of a sample whose pointing is invalid. Its cosine and sine are 0.</summary>
    public const int NoPixel = -1;

    /// <summary>
    /// Fills the first <see cref="Boresight.Count"/> places of each span. ψ is the IAU angle of a bolometer whose own
    /// angle is 0, plate included, so a pair shares one call and each bolometer applies its
    /// <see cref="PolarizationRotation"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Compute(
        Boresight boresight,
        FocalPlaneOffset offset,
        int nside,
        Span<int> nestedPixel,
        Span<float> cos2Psi,
        Span<float> sin2Psi)
    {
        var axes = DetectorAxes.At(offset);
        var centred = offset is { XDeg: 0, YDeg: 0 };
        var lanes = boresight.Lanes;
        var count = boresight.Count;
        for (int first = 0, index = 0; first < count; first += Vector<float>.Count, index += 2)
        {
            Seen low, high;
            if (centred)
            {
                (low, high) = (AtCentre(lanes[index], nside), AtCentre(lanes[index + 1], nside));
            }
            else
            {
                OffCentre(lanes[index], axes, nside, out low);
                OffCentre(lanes[index + 1], axes, nside, out high);
            }

            Write(Vector.Narrow(low.Pixel, high.Pixel), nestedPixel[first..count]);
            Write(Vector.Narrow(low.Cos2Psi, high.Cos2Psi), cos2Psi[first..count]);
            Write(Vector.Narrow(low.Sin2Psi, high.Sin2Psi), sin2Psi[first..count]);
        }
    }

    /// <summary>The boresight's own angles may lie exactly on an edge, where only healpy's rounding will do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Seen AtCentre(in BoresightLanes at, int nside)
    {
        Span<long> pixels = stackalloc long[Vector<long>.Count];
        for (var lane = 0; lane < pixels.Length; lane++)
        {
            pixels[lane] = double.IsNaN(at.RaDeg[lane])
                ? 0
                : Healpix.NestedPixel(nside, at.RaDeg[lane], at.DecDeg[lane]);
        }

        return Finish(at, Vector.Create<long>(pixels), at.CosAngle, at.SinAngle);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OffCentre(in BoresightLanes at, in DetectorAxes axes, int nside, out Seen seen)
    {
        // The line of sight along the boresight's north and east, then away from the polar axis in its meridian.
        var north = axes.Sight.X * at.CosAngle - axes.Sight.Y * at.SinAngle;
        var east = axes.Sight.X * at.SinAngle + axes.Sight.Y * at.CosAngle;
        var outward = axes.Sight.Forward * at.CosDec - north * at.SinDec;
        var quarterTurns = at.RaDeg * (1.0 / 90) + AngleLanes.Atan2(east, outward) * (2 / Math.PI);
        var pixel = HealpixLanes.NestedPixel(
            nside, quarterTurns, TowardPole(at, axes.Sight), east * east + outward * outward);

        // An x axis at position angle ψ rises toward the pole by cos ψ cos Dec, and its y axis by −sin ψ cos Dec.
        seen = Finish(at, pixel, TowardPole(at, axes.X), -TowardPole(at, axes.Y));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> TowardPole(in BoresightLanes at, in FocalPlaneVector direction) =>
        direction.Forward * at.SinDec + (direction.X * at.CosAngle - direction.Y * at.SinAngle) * at.CosDec;

    /// <summary>Doubles the angle of an x axis of any length, adds the plate's, and blanks invalid lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Seen Finish(in BoresightLanes at, Vector<long> pixel, Vector<double> north, Vector<double> east)
    {
        // Exactly at a pole both parts vanish, and any angle will do.
        north += Vector.Create(1e-100);
        var invalid = Vector.IsNaN(at.RaDeg);
        var scale = Vector.AndNot(Vector<double>.One / (north * north + east * east), invalid);
        var cos = (north * north - east * east) * scale;
        var sin = 2 * north * east * scale;
        return new Seen(
            Vector.ConditionalSelect(Vector.AsVectorInt64(invalid), Vector.Create<long>(NoPixel), pixel),
            cos * at.Cos4Plate - sin * at.Sin4Plate,
            sin * at.Cos4Plate + cos * at.Sin4Plate);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write<T>(Vector<T> values, Span<T> destination)
    {
        if (!values.TryCopyTo(destination))
        {
            for (var lane = 0; lane < destination.Length; lane++)
            {
                destination[lane] = values[lane];
            }
        }
    }

    private readonly record struct Seen(Vector<long> Pixel, Vector<double> Cos2Psi, Vector<double> Sin2Psi);
}

/// <summary>The unit vector along which one place on the focal plane looks, at each sample of a block.</summary>
/// <param name="capacity">A whole number of vectors.</param>
internal sealed class LinesOfSight(int capacity)
{
    public double[] X { get; } = new double[capacity];

    public double[] Y { get; } = new double[capacity];

    public double[] Z { get; } = new double[capacity];

    /// <summary>X and Y are NaN where there is no pointing.</summary>
    public Direction this[int sample] => new(X[sample], Y[sample], Z[sample]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Boresight boresight, FocalPlaneOffset offset)
    {
        var sight = DetectorAxes.At(offset).Sight;
        var ra = boresight.RaLanes();
        for (int first = 0, index = 0; first < boresight.Count; first += Vector<double>.Count, index++)
        {
            ref readonly var at = ref boresight.Lanes[index];
            var north = sight.X * at.CosAngle - sight.Y * at.SinAngle;
            var east = sight.X * at.SinAngle + sight.Y * at.CosAngle;
            var outward = sight.Forward * at.CosDec - north * at.SinDec;
            (outward * ra[index].Cos - east * ra[index].Sin).CopyTo(X, first);
            (outward * ra[index].Sin + east * ra[index].Cos).CopyTo(Y, first);
            (sight.Forward * at.SinDec + north * at.CosDec).CopyTo(Z, first);
        }
    }
}
