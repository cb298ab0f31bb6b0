using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PolActors.Readout.Vectors;

/// <summary>Which <see cref="ILanes{TSelf}"/> this processor runs best.</summary>
internal static class Lanes
{
    /// <summary>The widest register there is, in floats. Buffers keep this much slack at their end.</summary>
    public const int Most = 16;

    public static int Native => Vector512.IsHardwareAccelerated ? 16 : Avx2.IsSupported ? 8 : 4;

    /// <summary>Every width that runs here, at whatever speed.</summary>
    public static IReadOnlyList<int> Runnable { get; } = Avx2.IsSupported ? [4, 8, 16] : [4, 16];
}
