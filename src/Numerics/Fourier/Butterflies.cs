using PolActors.Numerics.Simd;

namespace PolActors.Numerics.Fourier;

/// <summary>The inner loops of <see cref="RealFourier{T}"/>. Each works on a range of slots.</summary>
internal readonly unsafe struct Butterflies<T>(
    float* data, nint slotCount, float* nodeTwiddles, float* firstLaneTwiddles, float* laneRatios)
    where T : struct, ILanes<T>
{
    /// <summary>Takes consecutive nodes of <paramref name="nodeSlots"/> slots two levels down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SplitInFour(int node, int first, int count, int nodeSlots)
    {
        nint quarter = nodeSlots / 4, im = slotCount;
        for (float* start = data + first, end = start + count; start < end; start += nodeSlots, node++)
        {
            var parent = ComplexLanes<T>.Broadcast(nodeTwiddles + 2 * node);
            var left = ComplexLanes<T>.Broadcast(nodeTwiddles + 4 * node);
            var right = ComplexLanes<T>.Broadcast(nodeTwiddles + 4 * node + 2);
            for (float* p = start, q = start + 2 * quarter; p < start + quarter; p += T.Count, q += T.Count)
            {
                var a = ComplexLanes<T>.Load(p, im);
                var c = ComplexLanes<T>.Load(q, im);
                ComplexLanes<T>.Split(ref a, ref c, parent);
                var b = ComplexLanes<T>.Load(p + quarter, im);
                var d = ComplexLanes<T>.Load(q + quarter, im);
                ComplexLanes<T>.Split(ref b, ref d, parent);
                ComplexLanes<T>.Split(ref a, ref b, left);
                a.Store(p, im);
                b.Store(p + quarter, im);
                ComplexLanes<T>.Split(ref c, ref d, right);
                c.Store(q, im);
                d.Store(q + quarter, im);
            }
        }
    }

    /// <summary>The inverse of <see cref="SplitInFour"/>, unnormalized.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void JoinFour(int node, int first, int count, int nodeSlots)
    {
        nint quarter = nodeSlots / 4, im = slotCount;
        for (float* start = data + first, end = start + count; start < end; start += nodeSlots, node++)
        {
            var parent = ComplexLanes<T>.Broadcast(nodeTwiddles + 2 * node);
            var left = ComplexLanes<T>.Broadcast(nodeTwiddles + 4 * node);
            var right = ComplexLanes<T>.Broadcast(nodeTwiddles + 4 * node + 2);
            for (float* p = start, q = start + 2 * quarter; p < start + quarter; p += T.Count, q += T.Count)
            {
                var a = ComplexLanes<T>.Load(p, im);
                var b = ComplexLanes<T>.Load(p + quarter, im);
                ComplexLanes<T>.Join(ref a, ref b, left);
                var c = ComplexLanes<T>.Load(q, im);
                var d = ComplexLanes<T>.Load(q + quarter, im);
                ComplexLanes<T>.Join(ref c, ref d, right);
                ComplexLanes<T>.Join(ref a, ref c, parent);
                a.Store(p, im);
                c.Store(q, im);
                ComplexLanes<T>.Join(ref b, ref d, parent);
                b.Store(p + quarter, im);
                d.Store(q + quarter, im);
            }
        }
    }

    /// <summary>The last levels, on two registers at a time.</summary>
    /// <param name="pairNode">The node of the first two registers if they are still one node, and otherwise 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SplitLanes(int pairNode, int first, int count)
    {
        var im = slotCount;
        var pair = nodeTwiddles + 2 * pairNode;
        var twiddles = firstLaneTwiddles + first / T.Count * TwiddleTree.LaneLevels;
        var ratios = laneRatios;
        for (float* p = data + first, end = p + count; p < end; p += 2 * T.Count, pair += 2)
        {
            var a = ComplexLanes<T>.Load(p, im);
            var b = ComplexLanes<T>.Load(p + T.Count, im);
            if (pairNode != 0)
            {
                ComplexLanes<T>.Split(ref a, ref b, ComplexLanes<T>.Broadcast(pair));
            }

            if (T.Count > 8)
            {
                SplitGroups(ref a, ref b, 8, TwiddlesAt(3, twiddles, ratios));
            }

            if (T.Count > 4)
            {
                SplitGroups(ref a, ref b, 4, TwiddlesAt(2, twiddles, ratios));
            }

            SplitGroups(ref a, ref b, 2, TwiddlesAt(1, twiddles, ratios));
            SplitGroups(ref a, ref b, 1, TwiddlesAt(0, twiddles, ratios));
            a.Store(p, im);
            b.Store(p + T.Count, im);
            twiddles += 2 * TwiddleTree.LaneLevels;
        }
    }

    /// <summary>The inverse of <see cref="SplitLanes"/>, unnormalized.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void JoinLanes(int pairNode, int first, int count)
    {
        var im = slotCount;
        var pair = nodeTwiddles + 2 * pairNode;
        var twiddles = firstLaneTwiddles + first / T.Count * TwiddleTree.LaneLevels;
        var ratios = laneRatios;
        for (float* p = data + first, end = p + count; p < end; p += 2 * T.Count, pair += 2)
        {
            var a = ComplexLanes<T>.Load(p, im);
            var b = ComplexLanes<T>.Load(p + T.Count, im);
            JoinGroups(ref a, ref b, 1, TwiddlesAt(0, twiddles, ratios));
            JoinGroups(ref a, ref b, 2, TwiddlesAt(1, twiddles, ratios));
            if (T.Count > 4)
            {
                JoinGroups(ref a, ref b, 4, TwiddlesAt(2, twiddles, ratios));
            }

            if (T.Count > 8)
            {
                JoinGroups(ref a, ref b, 8, TwiddlesAt(3, twiddles, ratios));
            }

            if (pairNode != 0)
            {
                ComplexLanes<T>.Join(ref a, ref b, ComplexLanes<T>.Broadcast(pair));
            }

            a.Store(p, im);
            b.Store(p + T.Count, im);
            twiddles += 2 * TwiddleTree.LaneLevels;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scale(float* gains, int first, int count)
    {
        var im = slotCount;
        gains += first;
        for (float* p = data + first, end = p + count; p < end; p += T.Count, gains += T.Count)
        {
            var gain = T.Load(gains);
            T.Store(gain * T.Load(p), p);
            T.Store(gain * T.Load(p + im), p + im);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes<T> TwiddlesAt(int level, float* ofFirstLane, float* ratios) =>
        ComplexLanes<T>.Broadcast(ofFirstLane + 2 * level) * ComplexLanes<T>.Load(
            ratios + 2 * T.Count * level, T.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SplitGroups(ref ComplexLanes<T> a, ref ComplexLanes<T> b, int groupLanes, ComplexLanes<T> w)
    {
        ComplexLanes<T>.Exchange(ref a, ref b, groupLanes);
        ComplexLanes<T>.Split(ref a, ref b, w);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void JoinGroups(ref ComplexLanes<T> a, ref ComplexLanes<T> b, int groupLanes, ComplexLanes<T> w)
    {
        ComplexLanes<T>.Join(ref a, ref b, w);
        ComplexLanes<T>.Exchange(ref a, ref b, groupLanes);
    }
}
