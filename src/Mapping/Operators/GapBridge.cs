using System.Runtime.CompilerServices;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Operators;

/// <summary>
/// G: makes a whole stream from the good samples alone. It draws a line across each gap, and takes away the line
/// between the two ends, which then meet the zeros that pad the transform.
/// </summary>
/// <remarks>
/// The solver weighs with Gᵀ N⁻¹ G, in the operator and the right-hand side alike. That is a weight on the good samples
/// only, so no filling can bias the map, and it is near the best one because a line is near the likeliest filling.
/// </remarks>
internal sealed class GapBridge
{
    private readonly Gaps _gaps;
    private readonly Line[] _lines;
    private readonly (float Start, float Slope)[] _scratch;

    /// <param name="reach">
    /// Over how many samples to average beside a gap: about as long as the noise stays white.
    /// </param>
    public GapBridge(Gaps gaps, int reach)
    {
        _gaps = gaps;
        var (inner, endReach) = (gaps.Inner, Math.Clamp(gaps.Inner.Length / 4, 1, reach));
        _lines =
        [
            .. from gap in gaps.Interior
               let near = ReachBeside(gap, reach)
               select new Line(
                   gap, GapEdgeMean.Before(gap.Start, near, gaps), GapEdgeMean.From(gap.End, near, gaps), 1),
            new Line(inner,
                GapEdgeMean.From(inner.Start, endReach, gaps), GapEdgeMean.Before(inner.End, endReach, gaps), -1),
        ];
        _scratch = new (float, float)[_lines.Length];
    }

    /// <summary>Beside a short gap, a longer reach would cost more time than it saved noise.</summary>
    public static int ReachBeside(SampleInterval gap, int reach) => Math.Min(reach, Math.Max(64, 4 * gap.Length));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Span<float> stream)
    {
        _gaps.Clear(stream);
        for (var i = 0; i < _lines.Length; i++)
        {
            ref var line = ref _lines[i];
            var first = line.First.MeanOf(stream);
            var slope = (line.Second.MeanOf(stream) - first) * line.InverseSpan;
            _scratch[i] = (line.Sign * (first + slope * line.Lead), line.Sign * slope);
        }

        for (var i = 0; i < _lines.Length; i++)
        {
            Ramp.Add(_lines[i].Over.Of(stream), _scratch[i].Start, _scratch[i].Slope);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyTranspose(Span<float> stream)
    {
        for (var i = 0; i < _lines.Length; i++)
        {
            _scratch[i] = Ramp.Moments(_lines[i].Over.Of(stream));
        }

        for (var i = 0; i < _lines.Length; i++)
        {
            ref var line = ref _lines[i];
            var (sum, moment) = _scratch[i];
            var second = (moment + sum * line.Lead) * line.InverseSpan;
            line.First.Share(line.Sign * (sum - second), stream);
            line.Second.Share(line.Sign * second, stream);
        }

        _gaps.Clear(stream);
    }

    /// <summary>The line through two anchors, added to a stretch or taken from it.</summary>
    private readonly record struct Line(SampleInterval Over, GapEdgeMean First, GapEdgeMean Second, float Sign)
    {
        public float Lead { get; } = (float)(Over.Start - First.Centre);

        public float InverseSpan { get; } = (float)(1 / (Second.Centre - First.Centre));
    }
}
