using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PolActors.Readout.Vectors;

namespace PolActors.Mapping.Operators;

/// <summary>Consecutive samples in one pixel, few enough to fit one register.</summary>
internal readonly struct Visit(int pixel, int length)
{
    private const int LengthBits = 5;

    private readonly int _packed = pixel << LengthBits | length;

    /// <summary>The pixel's place among those of its chunk.</summary>
    public int Pixel => _packed >> LengthBits;

    public int Length => _packed & ((1 << LengthBits) - 1);
}

/// <summary>
/// The rows of A for one feed in one chunk. It can be refilled for another, and allocates only to grow.
/// </summary>
internal sealed class FeedPointing(int capacity, int lanes)
{
    private readonly List<Visit> _visits = [];

    /// <summary>The most samples in a visit, and so the width of the registers that project it.</summary>
    public int LaneCount => lanes;

    public float[] Cos2Psi { get; } = Unmoved.Floats(capacity + Lanes.Most);

    public float[] Sin2Psi { get; } = Unmoved.Floats(capacity + Lanes.Most);

    public int SampleCount { get; private set; }

    /// <summary>One more than the greatest pixel that is visited.</summary>
    public int PixelCount { get; private set; }

    public ReadOnlySpan<Visit> Visits => CollectionsMarshal.AsSpan(_visits);

    public void Clear()
    {
        _visits.Clear();
        SampleCount = PixelCount = 0;
    }

    public void TrimExcess() => _visits.TrimExcess();

    /// <summary>Says that the next samples lie in this pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Append(int pixel, int sampleCount)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(SampleCount + sampleCount, capacity);
        for (var left = sampleCount; left > 0; left -= lanes)
        {
            _visits.Add(new Visit(pixel, Math.Min(left, lanes)));
        }

        SampleCount += sampleCount;
        PixelCount = Math.Max(PixelCount, pixel + 1);
    }
}
