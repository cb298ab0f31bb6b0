using System.Runtime.InteropServices;

namespace PolActors.Numerics.Simd;

/// <summary>Zeroed floats that start on a cache line and never move, so no vector load straddles two lines.</summary>
internal sealed class AlignedFloats
{
    private const int LineBytes = 64;

    private readonly float[] _array;
    private readonly int _start;

    public AlignedFloats(int length)
    {
        _array = GC.AllocateArray<float>(length + LineBytes / sizeof(float), pinned: true);
        _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_array, 0) & (LineBytes - 1)) / sizeof(float);
        Length = length;
    }

    public int Length { get; }

    public Span<float> Span => _array.AsSpan(_start, Length);
}

/// <summary>Tables that last as long as a solve. The collector would stop every thread to copy each, twice.</summary>
internal static class PinnedArrays
{
    public static float[] Floats(int length) => GC.AllocateArray<float>(length, pinned: true);
}
