using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Between degrees and a band's rings, for one spin and order. As λ_ℓ of spin −s at π − θ is (−1)^(ℓ+m) λ_ℓ of spin s
/// at θ, one recurrence serves spin s in the north and −s in the south. It serves one thread.
/// </summary>
internal sealed class LegendreSums(RingBand band, int maxDegree)
{
    private const int Tile = LegendreLanes.StepsBetweenRescaling;

    private readonly LegendreRecurrence _recurrence = new(maxDegree);
    private readonly LegendreLanes[] _lanes = new LegendreLanes[band.Cosines.Length / Vector<double>.Count];
    private readonly Mirrored[] _terms = new Mirrored[Tile];
    private readonly MirroredLanes[] _sums = new MirroredLanes[Tile];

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
                LegendreKernels.Synthesize(steps, _terms, ref lanes[at], ref lanes[at + 1]);
            }
        }

        for (var pair = 0; pair < modes.Length; pair++)
        {
            modes[pair] = lanes[pair / Vector<double>.Count].Modes[pair % Vector<double>.Count];
        }
    }

    /// <summary>coefficient_ℓ = Σ mode(θ) λ_ℓ(θ): the transpose of <see cref="Synthesize"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze(int spin, int order, ReadOnlySpan<Mirrored> modes, Span<Mirrored> coefficients)
    {
        var lanes = Start(spin, order, modes.Length);
        for (var pair = 0; pair < modes.Length; pair++)
        {
            lanes[pair / Vector<double>.Count].Modes[pair % Vector<double>.Count] = modes[pair];
        }

        for (var first = 0; first < _recurrence.Count; first += Tile)
        {
            var count = Math.Min(Tile, _recurrence.Count - first);
            var steps = _recurrence.Steps.AsSpan(first, count + count % 2);
            Array.Clear(_sums);
            for (var at = 0; at < lanes.Length; at += 2)
            {
                LegendreKernels.Analyze(steps, _sums, ref lanes[at], ref lanes[at + 1]);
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
        var isOdd = ((_recurrence.FirstDegree + step + order) & 1) == 1;
        return new Mirrored(value.North * norm, value.South * (isOdd ? -norm : norm));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<LegendreLanes> Start(int spin, int order, int pairCount)
    {
        _recurrence.Set(spin, order);
        var (logFactor, sinePower, cosinePower) = _recurrence.Start;
        var lanes = _lanes.AsSpan(0, 2 * ((pairCount - 1) / (2 * Vector<double>.Count) + 1));
        for (int at = 0, pair = band.Pairs.Length - pairCount; at < lanes.Length; at++, pair += Vector<double>.Count)
        {
            var logValue = Vector.Create(logFactor)
                + sinePower * new Vector<double>(band.LogHalfSines, pair)
                + cosinePower * new Vector<double>(band.LogHalfCosines, pair);
            lanes[at].Start(new Vector<double>(band.Cosines, pair), logValue);
            lanes[at].Modes = default;
        }

        return lanes;
    }
}
