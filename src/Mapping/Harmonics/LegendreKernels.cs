using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Harmonics;

/// <summary>The inner loops: an even number of steps, on two registers of rings to hide latency.</summary>
internal static class LegendreKernels<T>
    where T : struct, IDoubleLanes<T>
{
    /// <summary>Adds Σ μ_k term_k to each ring's mode.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Synthesize(
        ReadOnlySpan<(double, double)> steps,
        ReadOnlySpan<ComplexPair> terms,
        ref LegendreLanes<T> a,
        ref LegendreLanes<T> b)
    {
        T countsA = a.Rescale(), countsB = b.Rescale();
        T yA = a.Argument, oddA = a.Below, evenA = a.Current;
        T yB = b.Argument, oddB = b.Below, evenB = b.Current;
        PairLanes<T> sumA = default, sumB = default;
        for (var at = 0; at < steps.Length - 1; at += 2)
        {
            var term = PairLanes<T>.Broadcast(in terms[at]);
            sumA.AddProduct(evenA, term);
            sumB.AddProduct(evenB, term);
            oddA = Step(in steps[at], yA, evenA, oddA);
            oddB = Step(in steps[at], yB, evenB, oddB);

            term = PairLanes<T>.Broadcast(in terms[at + 1]);
            sumA.AddProduct(oddA, term);
            sumB.AddProduct(oddB, term);
            evenA = Step(in steps[at + 1], yA, oddA, evenA);
            evenB = Step(in steps[at + 1], yB, oddB, evenB);
        }

        (a.Below, a.Current, b.Below, b.Current) = (oddA, evenA, oddB, evenB);
        a.Modes.AddProduct(countsA, sumA);
        b.Modes.AddProduct(countsB, sumB);
    }

    /// <summary>Adds μ_k times each ring's mode to the sum for k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Analyze(
        ReadOnlySpan<(double, double)> steps,
        Span<PairLanes<T>> sums,
        ref LegendreLanes<T> a,
        ref LegendreLanes<T> b)
    {
        PairLanes<T> modesA = default, modesB = default;
        modesA.AddProduct(a.Rescale(), a.Modes);
        modesB.AddProduct(b.Rescale(), b.Modes);
        T yA = a.Argument, oddA = a.Below, evenA = a.Current;
        T yB = b.Argument, oddB = b.Below, evenB = b.Current;
        for (var at = 0; at < steps.Length - 1; at += 2)
        {
            var sum = sums[at];
            sum.AddProduct(evenA, modesA);
            sum.AddProduct(evenB, modesB);
            sums[at] = sum;
            oddA = Step(in steps[at], yA, evenA, oddA);
            oddB = Step(in steps[at], yB, evenB, oddB);

            sum = sums[at + 1];
            sum.AddProduct(oddA, modesA);
            sum.AddProduct(oddB, modesB);
            sums[at + 1] = sum;
            evenA = Step(in steps[at + 1], yA, oddA, evenA);
            evenB = Step(in steps[at + 1], yB, oddB, evenB);
        }

        (a.Below, a.Current, b.Below, b.Current) = (oddA, evenA, oddB, evenB);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Step(in (double Slope, double Offset) step, T y, T current, T below) =>
        T.MultiplySubtract(T.AddProduct(T.Broadcast(step.Offset), T.Broadcast(step.Slope), y), current, below);
}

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
