using System.Numerics;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Operators;

/// <summary>Splits a run into two interleaved halves in time, and negates one of them.</summary>
internal sealed class SignFlips
{
    /// <summary>A convention: parts are long beside a sweep, yet most pixels are seen in both halves.</summary>
    private const int Parts = 16;

    private readonly Gaps _negated;

    /// <summary>The signs follow the Thue-Morse sequence, which has no period for a scan to lock to.
    /// </summary>
    public SignFlips(long runSamples, ChunkRange range)
    {
        int StartOf(int part) => (int)Math.Clamp(runSamples * part / Parts - range.FirstSample, 0, range.SampleCount);
        var odd = Enumerable.Range(0, Parts).Where(part => BitOperations.PopCount((uint)part) % 2 == 1);
        _negated =
            new Gaps(range.SampleCount, odd.Select(part => new SampleInterval(StartOf(part), StartOf(part + 1))));
    }

    public void Negate(Span<float> stream)
    {
        foreach (var part in _negated.All)
        {
            TensorPrimitives.Negate(part.Of(stream), part.Of(stream));
        }
    }

    /// <summary>
    /// Takes out the line between a stream's levels at one flip and the next. Its slowest drift would otherwise leave a
    /// step at each flip, which is no part of its noise.
    /// </summary>
    /// <param name="stream">Bridged, so that it is level with zero at its ends.</param>
    /// <param name="reach">Its level at a flip is the mean of this many samples on each side.</param>
    public void Detrend(Span<float> stream, int reach)
    {
        var count = _negated.SampleCount;
        int[] knots = [.. _negated.All.SelectMany(part => new[] { part.Start, part.End }).Union([0, count]).Order()];
        var levels = new float[knots.Length];
        for (var k = 1; k < knots.Length - 1; k++)
        {
            var window = stream[Math.Max(0, knots[k] - reach)..Math.Min(count, knots[k] + reach)];
            levels[k] = TensorPrimitives.Average<float>(window);
        }

        for (var k = 1; k < knots.Length; k++)
        {
            var part = stream[knots[k - 1]..knots[k]];
            Ramp.Add(part, -levels[k - 1], (levels[k - 1] - levels[k]) / part.Length);
        }
    }
}
