using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Harmonics;

/// <summary>Two sums at a time between a recurrence's steps and a band's rings. It serves one thread.</summary>
internal sealed class LegendreSums<T>(RingBand band)
    where T : struct, IDoubleLanes<T>
{
    private const int TileDegrees = LegendreLanes<T>.DegreesBetweenRescaling;

    private readonly LegendreLanes<T>[] _lanes = new LegendreLanes<T>[band.Cosines.Length / T.Count];
    private readonly ComplexPair[] _terms = new ComplexPair[TileDegrees];
    private readonly PairLanes<T>[] _sums = new PairLanes<T>[TileDegrees];

    /// <summary>mode(θ) = Σ term_k norm_k μ_k(θ).</summary>
    /// <param name="terms">For each step.</param>
    /// <param name="modes">For each of the band's last pairs.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(LegendreRecurrence recurrence, ReadOnlySpan<ComplexPair> terms, Span<ComplexPair> modes)
    {
        var lanes = Start(recurrence, modes.Length);
        for (int first = 0, tile = TileDegrees / recurrence.DegreesPerStep; first < recurrence.Count; first += tile)
        {
            var count = Math.Min(tile, recurrence.Count - first);
            for (var at = 0; at < count; at++)
            {
                _terms[at] = terms[first + at].Times(recurrence.Norms[first + at], recurrence.Norms[first + at]);
            }

            _terms.AsSpan(count, count % 2).Clear();
            var steps = recurrence.Steps.AsSpan(first, count + count % 2);
            for (var at = 0; at < lanes.Length; at += 2)
            {
                LegendreKernels<T>.Synthesize(steps, _terms, ref lanes[at], ref lanes[at + 1]);
            }
        }

        for (var pair = 0; pair < modes.Length; pair++)
        {
            modes[pair] = lanes[pair / T.Count].Modes[pair % T.Count];
        }
    }

    /// <summary>term_k = Σ mode(θ) norm_k μ_k(θ): the transpose of <see cref="Synthesize"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze(LegendreRecurrence recurrence, ReadOnlySpan<ComplexPair> modes, Span<ComplexPair> terms)
    {
        var lanes = Start(recurrence, modes.Length);
        for (var pair = 0; pair < modes.Length; pair++)
        {
            lanes[pair / T.Count].Modes[pair % T.Count] = modes[pair];
        }

        for (int first = 0, tile = TileDegrees / recurrence.DegreesPerStep; first < recurrence.Count; first += tile)
        {
            var count = Math.Min(tile, recurrence.Count - first);
            var steps = recurrence.Steps.AsSpan(first, count + count % 2);
            Array.Clear(_sums, 0, steps.Length);
            for (var at = 0; at < lanes.Length; at += 2)
            {
                LegendreKernels<T>.Analyze(steps, _sums, ref lanes[at], ref lanes[at + 1]);
            }

            for (var at = 0; at < count; at++)
            {
                terms[first + at] = _sums[at].Sum().Times(recurrence.Norms[first + at], recurrence.Norms[first + at]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<LegendreLanes<T>> Start(LegendreRecurrence recurrence, int pairCount)
    {
        var (logFactor, sinePower, cosinePower) = recurrence.Start;
        var lanes = _lanes.AsSpan(0, 2 * ((pairCount - 1) / (2 * T.Count) + 1));
        for (int at = 0, pair = band.Pairs.Length - pairCount; at < lanes.Length; at++, pair += T.Count)
        {
            var logValue = T.Broadcast(logFactor);
            logValue = T.AddProduct(logValue, T.Broadcast(sinePower), T.Load(band.LogHalfSines.AsSpan(pair)));
            logValue = T.AddProduct(logValue, T.Broadcast(cosinePower), T.Load(band.LogHalfCosines.AsSpan(pair)));
            var cosine = T.Load(band.Cosines.AsSpan(pair));
            lanes[at].Start(recurrence.DegreesPerStep == 2 ? cosine * cosine : cosine, logValue);
        }

        return lanes;
    }
}
