using System.Runtime.CompilerServices;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// A <see cref="LegendreRecurrence"/> under way, with one pair of rings in each lane. It starts near sinᵐ θ, far below
/// the least double, so μ is held as a value times 2^(−900 depth). A lane counts as zero until its depth is 0.
/// </summary>
internal struct LegendreLanes<T>
    where T : struct, IDoubleLanes<T>
{
    /// <summary>μ gains less than 2³⁵⁰ in this many degrees, so it neither overflows nor matters unnoticed.</summary>
    public const int DegreesBetweenRescaling = 64;

    // 2⁹⁰⁰ and 2⁴⁵⁰.
    private const double Level = 8.452712498170644e270;
    private const double HalfLevel = 2.9073548971824276e135;

    /// <summary>The recurrence's y.</summary>
    public T Argument;
    public T Below;
    public T Current;
    public PairLanes<T> Modes;

    private T _depth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Start(T y, T logValue)
    {
        _depth = T.Round(logValue * T.Broadcast(-1 / Math.Log(Level)));
        (Argument, Below, Modes) = (y, default, default);
        Current = T.Exp(T.AddProduct(logValue, _depth, T.Broadcast(Math.Log(Level))));
    }

    /// <returns>1 in the lanes that count, and 0 in the others.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Rescale()
    {
        var rises = T.Exceeds(Current, HalfLevel);
        var factor = T.AddProduct(T.Broadcast(1) - rises, rises, T.Broadcast(1 / Level));
        Below *= factor;
        Current *= factor;
        _depth -= rises;
        return T.Broadcast(1) - T.Exceeds(_depth, 0);
    }
}
