using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PolActors.Numerics.Simd;

/// <summary>
/// One register of floats. A kernel written against this is compiled once for each width, so AVX-512, AVX2 and NEON
/// share a source. <see cref="System.Numerics.Vector{T}"/> would not do: it has no shuffle, and stops at 256 bits.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf Broadcast(float value);

    static abstract TSelf Load(float* source);

    static abstract void Store(TSelf value, float* destination);

    /// <summary>sum + left · right.</summary>
    static abstract TSelf AddProduct(TSelf sum, TSelf left, TSelf right);

    /// <summary>sum − left · right.</summary>
    static abstract TSelf SubtractProduct(TSelf sum, TSelf left, TSelf right);

    /// <summary>
    /// Swaps the odd groups of <paramref name="low"/> with the even groups of <paramref name="high"/>, where a group is
    /// that many lanes. Doing it twice undoes it.
    /// </summary>
    static abstract void Exchange(ref TSelf low, ref TSelf high, int groupLanes);

    /// <summary>The sum of the register's 128-bit parts.</summary>
    static abstract Vector128<float> Fold(TSelf value);
}

/// <summary>Which <see cref="ILanes{TSelf}"/> this processor runs best.</summary>
internal static class Lanes
{
    /// <summary>The widest register there is, in floats. Buffers keep this much slack at their end.</summary>
    public const int Max = 16;

    public static int Native => Vector512.IsHardwareAccelerated ? 16 : Avx2.IsSupported ? 8 : 4;

    /// <summary>Every width that runs here, at whatever speed.</summary>
    public static IReadOnlyList<int> Runnable { get; } = Avx2.IsSupported ? [4, 8, 16] : [4, 16];
}
