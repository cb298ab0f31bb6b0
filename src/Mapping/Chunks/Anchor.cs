using System.Numerics.Tensors;

namespace PolActors.Mapping.Chunks;

/// <summary>The mean of the good samples in a window, which says where a stream stands beside a gap.</summary>
/// <param name="Centre">The mean position of those samples.</param>
internal readonly record struct Anchor(Stretch Window, int GoodCount, double Centre)
{
    public static Anchor Before(int end, int reach, Gaps gaps) => Over(new(Math.Max(0, end - reach), end), gaps);

    public static Anchor From(int start, int reach, Gaps gaps) =>
        Over(new(start, Math.Min(gaps.SampleCount, start + reach)), gaps);

    /// <param name="stream">Zero in its gaps.</param>
    public float MeanOf(Span<float> stream) => TensorPrimitives.Sum(Window.Of(stream)) / GoodCount;

    /// <summary>The transpose of <see cref="MeanOf"/>, once the gaps are cleared.</summary>
    public void Share(float amount, Span<float> stream) =>
        TensorPrimitives.Add(Window.Of(stream), amount / GoodCount, Window.Of(stream));

    private static Anchor Over(Stretch window, Gaps gaps)
    {
        var (count, centre) = gaps.GoodIn(window);
        return new Anchor(window, count, centre);
    }
}
