using System.Numerics;
using System.Runtime.CompilerServices;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;
using PolActors.Numerics.Simd;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>
/// The sky and the polarization angle along one line of sight, over a block. The sky is that of the pixel, or with
/// <see cref="EmulatorSettings.ContinuousSky"/> that of the position itself.
/// </summary>
internal sealed class SkySampler(SkyMap sky, EmulatorSettings settings)
{
    private readonly ContinuousSky? _continuous = settings.ContinuousSky == true ? new ContinuousSky(sky) : null;
    private readonly int[] _pixels = new int[SignalBlock.Capacity];
    private readonly SkyPixel[] _stokes = new SkyPixel[SignalBlock.Capacity];
    private readonly float[] _cos2Psi = new float[SignalBlock.Capacity];
    private readonly float[] _sin2Psi = new float[SignalBlock.Capacity];

    public ReadOnlySpan<SkyPixel> Stokes => _stokes;

    public ReadOnlySpan<float> Cos2Psi => _cos2Psi;

    public ReadOnlySpan<float> Sin2Psi => _sin2Psi;

    /// <summary>Fills the first <see cref="Boresight.Count"/> elements of each span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(Boresight boresight, FocalPlaneOffset offset)
    {
        DetectorPointing.Compute(boresight, offset, sky.Nside, _pixels, _cos2Psi, _sin2Psi);
        var stokes = _stokes.AsSpan(0, boresight.Count);
        if (_continuous is not null)
        {
            SamplePositions(_continuous, boresight, DetectorAxes.At(offset).Sight, stokes);
            return;
        }

        var map = sky.Pixels;
        for (var i = 0; i < stokes.Length; i++)
        {
            stokes[i] = map[_pixels[i]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SamplePositions(
        ContinuousSky continuous, Boresight boresight, FocalPlaneVector sight, Span<SkyPixel> stokes)
    {
        for (var first = 0; first < stokes.Length; first += Vector<double>.Count)
        {
            // The line of sight along the boresight's north and east, then away from the polar axis and along it.
            ref readonly var at = ref boresight.Lanes[first / Vector<double>.Count];
            var north = sight.X * at.CosAngle - sight.Y * at.SinAngle;
            var east = sight.X * at.SinAngle + sight.Y * at.CosAngle;
            var outward = sight.Forward * at.CosDec - north * at.SinDec;
            var polar = sight.Forward * at.SinDec + north * at.CosDec;
            var raDeg = at.RaDeg + Vector.RadiansToDegrees(AngleLanes.Atan2(east, outward));
            var decDeg = Vector.RadiansToDegrees(
                AngleLanes.Atan2(polar, Vector.SquareRoot(east * east + outward * outward)));
            for (var lane = 0; lane < Math.Min(Vector<double>.Count, stokes.Length - first); lane++)
            {
                stokes[first + lane] = continuous.At(new SkyPosition(raDeg[lane], decDeg[lane]));
            }
        }
    }
}
