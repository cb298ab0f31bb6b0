using System.Runtime.CompilerServices;
using PolActors.Readout.Vectors;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Between degrees and a band's rings, for one spin and order. As λ_ℓ of spin −s at π − θ is (−1)^(ℓ+m) λ_ℓ of spin s
/// at θ, one recurrence serves spin s in the north and −s in the south. It serves one thread.
/// </summary>
internal sealed class LegendreSums<T>(RingBand band, int maxDegree)
    where T : struct, IDoubleLanes<T>
{
    private const int Tile = LegendreLanes<T>.StepsBetweenRescaling;

    private readonly LegendreRecurrence _recurrence = new(maxDegree);
    private readonly LegendreLanes<T>[] _lanes = new LegendreLanes<T>[band.Cosines.Length / T.Count];
    private readonly Mirrored[] _terms = new Mirrored[Tile];
    private readonly MirroredLanes<T>[] _sums = new MirroredLanes<T>[Tile];

    /// <summary>mode(θ) = Σ coefficient_ℓ λ_ℓ(θ).</summary>
    /// <param name="coefficients">For each degree from 0.</param>
    /// <param name="modes">For each of the band's last pairs.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(int spin, int order, ReadOnlySpan<Mirrored> coefficients, Span<Mirrored> modes)
    {
        var lanes = Start(spin, order, modes.Length);
        for (var first = 0; first < _recurrence.Count; first += Tile)
        {
            var count = Math.Min(Tile, _recurrence.Count - first);
            for (var at = 0; at < count; at++)
            {
                _terms[at] = Normalized(coefficients[_recurrence.FirstDegree + first + at], first + at, order);
            }

            _terms.AsSpan(count).Clear();
            var steps = _recurrence.Steps.AsSpan(first, count + count % 2);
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

    /// <summary>coefficient_ℓ = Σ mode(θ) λ_ℓ(θ): the transpose of <see cref="Synthesize"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze(int spin, int order, ReadOnlySpan<Mirrored> modes, Span<Mirrored> coefficients)
    {
        var lanes = Start(spin, order, modes.Length);
        for (var pair = 0; pair < modes.Length; pair++)
        {
            lanes[pair / T.Count].Modes[pair % T.Count] = modes[pair];
        }

        for (var first = 0; first < _recurrence.Count; first += Tile)
        {
            var count = Math.Min(Tile, _recurrence.Count - first);
            var steps = _recurrence.Steps.AsSpan(first, count + count % 2);
            Array.Clear(_sums);
            for (var at = 0; at < lanes.Length; at += 2)
            {
                LegendreKernels<T>.Analyze(steps, _sums, ref lanes[at], ref lanes[at + 1]);
            }

            for (var at = 0; at < count; at++)
            {
                coefficients[_recurrence.FirstDegree + first + at] = Normalized(_sums[at].Sum(), first + at, order);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Mirrored Normalized(Mirrored value, int step, int order)
    {
        var norm = _recurrence.Norms[step];
        var mirrored = ((_recurrence.FirstDegree + step + order) & 1) == 1 ? -norm : norm;

        // Complex's own product with a double looks for infinities, and is not inlined.
        return new Mirrored(
            new(value.North.Real * norm, value.North.Imaginary * norm),
            new(value.South.Real * mirrored, value.South.Imaginary * mirrored));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<LegendreLanes<T>> Start(int spin, int order, int pairCount)
    {
        _recurrence.Set(spin, order);
        var (logFactor, sinePower, cosinePower) = _recurrence.Start;
        var lanes = _lanes.AsSpan(0, 2 * ((pairCount - 1) / (2 * T.Count) + 1));
        for (int at = 0, pair = band.Pairs.Length - pairCount; at < lanes.Length; at++, pair += T.Count)
        {
            var logValue = T.Broadcast(logFactor);
            logValue = T.AddProduct(logValue, T.Broadcast(sinePower), T.Load(band.LogHalfSines.AsSpan(pair)));
            logValue = T.AddProduct(logValue, T.Broadcast(cosinePower), T.Load(band.LogHalfCosines.AsSpan(pair)));
            lanes[at].Start(T.Load(band.Cosines.AsSpan(pair)), logValue);
        }

        return lanes;
    }
}
