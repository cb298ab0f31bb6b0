using System.Runtime.Intrinsics.X86;
using PolActors.Numerics.Simd;

namespace PolActors.Numerics.Fourier;

/// <summary>Walks the <see cref="TwiddleTree"/> depth first, so that all but the top levels run in the cache.</summary>
internal sealed unsafe class RealFourier<T>(int length) : RealFourier(length, T.Count)
    where T : struct, ILanes<T>
{
    /// <summary>With its twiddles and gains, a block of this many slots fits a 32 KB cache.</summary>
    private const int BlockSlots = 1024;

    public override void Forward(Span<float> stream) => Run(stream, [], down: true, up: false);

    public override void Inverse(Span<float> spectrum) => Run(spectrum, [], down: false, up: true);

    public override void Filter(Span<float> stream, ReadOnlySpan<float> slotGains) =>
        Run(stream, slotGains[..SlotCount], down: true, up: true);

    private void Run(Span<float> stream, ReadOnlySpan<float> gains, bool down, bool up)
    {
        fixed (float* data = stream[..Length], gain = gains)
        fixed (float* nodes = Roots.NodeTwiddles, lanes = Roots.FirstLaneTwiddles, ratios = Roots.LaneRatios.Span)
        {
            var butterflies = new Butterflies<T>(data, SlotCount, nodes, lanes, ratios);
            Visit(new Walk(butterflies, gain, down, up), node: 1, 0, SlotCount);
        }
    }

    private static void Visit(in Walk walk, int node, int first, int count)
    {
        if (count <= BlockSlots)
        {
            VisitBlock(walk, node, first, count);
            return;
        }

        if (walk.Down)
        {
            walk.Butterflies.SplitInFour(node, first, count, count);
        }

        for (var child = 0; child < 4; child++)
        {
            Visit(walk, 4 * node + child, first + child * (count / 4), count / 4);
        }

        if (walk.Up)
        {
            walk.Butterflies.JoinFour(node, first, count, count);
        }
    }

    private static void VisitBlock(in Walk walk, int node, int first, int count)
    {
        // The gains come from memory, and can be on their way while the block is split.
        for (var slot = 0; Sse.IsSupported && walk.Gains != null && slot < count; slot += Lanes.Max)
        {
            Sse.Prefetch1(walk.Gains + first + slot);
        }

        // Radix 4 takes the nodes down to one register or to two; the lane pass does what is left.
        var leaf = count;
        for (; leaf >= 4 * T.Count; leaf /= 4)
        {
            if (walk.Down)
            {
                walk.Butterflies.SplitInFour(node * (count / leaf), first, count, leaf);
            }
        }

        var pairNode = leaf > T.Count ? node * (count / leaf) : 0;
        if (walk.Down)
        {
            walk.Butterflies.SplitLanes(pairNode, first, count);
        }

        if (walk.Gains != null)
        {
            walk.Butterflies.Scale(walk.Gains, first, count);
        }

        if (walk.Up)
        {
            walk.Butterflies.JoinLanes(pairNode, first, count);
            for (var size = 4 * leaf; size <= count; size *= 4)
            {
                walk.Butterflies.JoinFour(node * (count / size), first, count, size);
            }
        }
    }

    private readonly struct Walk(Butterflies<T> butterflies, float* gains, bool down, bool up)
    {
        public Butterflies<T> Butterflies { get; } = butterflies;

        public float* Gains { get; } = gains;

        public bool Down { get; } = down;

        public bool Up { get; } = up;
    }
}
