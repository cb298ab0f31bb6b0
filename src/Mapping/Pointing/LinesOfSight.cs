using System.Numerics;
using System.Runtime.CompilerServices;
using PolActors.Mapping.Sky;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Pointing;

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
