using System.Runtime.CompilerServices;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// The inner loops: an even number of steps, for two registers of rings, so that one's step hides the other's wait.
/// </summary>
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
        T.ProductLess(T.AddProduct(T.Broadcast(step.Offset), T.Broadcast(step.Slope), y), current, below);
}
