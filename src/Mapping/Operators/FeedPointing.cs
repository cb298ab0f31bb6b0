using System.Numerics;
using System.Runtime.InteropServices;
using PolActors.Numerics.Fitting;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Operators;

/// <summary>Consecutive samples in one pixel, few enough to fit one register.</summary>
internal readonly struct PixelRun(int pixel, int length)
{
    private const int LengthBits = 5;

    private readonly int _packed = pixel << LengthBits | length;

    /// <summary>The pixel's index among those of its chunk.</summary>
    public int Pixel => _packed >> LengthBits;

    public int Length => _packed & ((1 << LengthBits) - 1);
}

/// <summary>The rows of the pointing matrix A for one feed in one chunk. It can be refilled for another.</summary>
internal sealed class FeedPointing(int capacity, int lanes)
{
    private const int ModulationProbes = 256;

    private readonly List<PixelRun> _pixelRuns = [];

    /// <summary>The most samples in a pixel run, and so the width of the registers that project it.</summary>
    public int LaneCount => lanes;

    public float[] Cos2Psi { get; } = PinnedArrays.Floats(capacity + Lanes.Max);

    public float[] Sin2Psi { get; } = PinnedArrays.Floats(capacity + Lanes.Max);

    /// <summary>How far each sample lies east of its pixel's centre, in pixel widths. Made when first used.</summary>
    public float[] East => field ??= PinnedArrays.Floats(capacity + Lanes.Max);

    /// <summary>As <see cref="East"/>, toward the north.</summary>
    public float[] North => field ??= PinnedArrays.Floats(capacity + Lanes.Max);

    public int SampleCount { get; private set; }

    /// <summary>One more than the greatest pixel that is visited.</summary>
    public int PixelCount { get; private set; }

    public ReadOnlySpan<PixelRun> PixelRuns => CollectionsMarshal.AsSpan(_pixelRuns);

    public void Clear()
    {
        _pixelRuns.Clear();
        SampleCount = PixelCount = 0;
    }

    /// <summary>How many times the feed enters a pixel.</summary>
    public int CountPixelCrossings()
    {
        var (count, pixel) = (0, -1);
        foreach (var pixelRun in PixelRuns)
        {
            (count, pixel) = (count + (pixelRun.Pixel == pixel ? 0 : 1), pixelRun.Pixel);
        }

        return count;
    }

    /// <summary>How fast 2ψ turns, in cycles a sample: the median, which ignores a plate's steps.</summary>
    public double ModulationCycles() => RobustStatistics.Median(
        from probe in Enumerable.Range(0, Math.Min(ModulationProbes, SampleCount - 1))
        let t = (int)((SampleCount - 1L) * probe / Math.Min(ModulationProbes, SampleCount - 1))
        let turn = new Complex(Cos2Psi[t + 1], Sin2Psi[t + 1]) * new Complex(Cos2Psi[t], -Sin2Psi[t])
        select turn == 0 ? double.NaN : Math.Abs(turn.Phase) / Math.Tau) is >= 0 and var cycles ? cycles : 0;

    public void TrimExcess() => _pixelRuns.TrimExcess();

    /// <summary>Says that the next samples lie in this pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Append(int pixel, int sampleCount)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(SampleCount + sampleCount, capacity);
        for (var left = sampleCount; left > 0; left -= lanes)
        {
            _pixelRuns.Add(new PixelRun(pixel, Math.Min(left, lanes)));
        }

        SampleCount += sampleCount;
        PixelCount = Math.Max(PixelCount, pixel + 1);
    }
}
