using System.Numerics;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// The contrast of a deconvolved stream over its local baseline: three cells weighted 1, 2, 1, less the mean of the
/// eight on each side. The kernel has a double zero at Nyquist, where a deconvolved edge rings without decay.
/// </summary>
internal static class GlitchFilter
{
    /// <summary>In cells, on each side.</summary>
    public const int Reach = 9;

    private static readonly float[] Weights =
        [1 / 2f, 7 / 32f, -1 / 16f, -1 / 16f, -1 / 16f, -1 / 16f, -1 / 16f, -1 / 16f, -1 / 16f, -1 / 32f];

    /// <param name="width">The samples in a cell.</param>
    /// <returns>Zero near the ends.</returns>
    public static float At(ReadOnlySpan<float> stream, int cell, int width)
    {
        if (cell < Reach || (cell + Reach + 1L) * width > stream.Length)
        {
            return 0;
        }

        var sum = 0f;
        for (var k = -Reach; k <= Reach; k++)
        {
            sum += WeightAt(k) * (width == 1 ? stream[cell + k] : Mean(stream, cell + k, width));
        }

        return sum;
    }

    /// <summary>The peak magnitude of the contrast where a pulse's cause may lie.</summary>
    public static float PeakNear(ReadOnlySpan<float> stream, GlitchCandidate pulse)
    {
        var greatest = 0f;
        for (var cell = pulse.Cell - GlitchCandidate.NearCells; cell <= pulse.Cell + GlitchCandidate.NearCells; cell++)
        {
            greatest = Math.Max(greatest, Math.Abs(At(stream, cell, pulse.Width)));
        }

        return greatest;
    }

    /// <summary><see cref="At"/> for every cell.</summary>
    /// <param name="scratch">Gets the means of the cells.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<float> Of(ReadOnlySpan<float> stream, int width, Span<float> scratch, Span<float> result)
    {
        var count = stream.Length / width;
        for (var cell = 0; width > 1 && cell < count; cell++)
        {
            scratch[cell] = Mean(stream, cell, width);
        }

        var cells = width == 1 ? stream : scratch[..count];
        var t = Math.Min(Reach, count);
        result[..t].Clear();
        for (; t + Reach + Vector<float>.Count <= count; t += Vector<float>.Count)
        {
            ref readonly var first = ref cells[t - Reach];
            var sum = Vector.LoadUnsafe(in first, Reach) * WeightAt(0);
            for (var k = 1; k <= Reach; k++)
            {
                var before = Vector.LoadUnsafe(in first, (nuint)(Reach - k));
                sum += (before + Vector.LoadUnsafe(in first, (nuint)(Reach + k))) * Weights[k];
            }

            sum.CopyTo(result[t..]);
        }

        for (; t < count; t++)
        {
            result[t] = At(cells, t, 1);
        }

        return result[..count];
    }

    private static float WeightAt(int offset) => Weights[Math.Abs(offset)];

    private static float Mean(ReadOnlySpan<float> stream, int cell, int width) =>
        TensorPrimitives.Sum(stream.Slice(cell * width, width)) / width;
}
