namespace PolActors.Emulator.Faults;

/// <summary>A board's latest frames, lost ones included, numbered from its first. Any thread may use it.</summary>
/// <param name="capacityBytes">At least this much is kept. The default is a convention.</param>
internal sealed class SampleArchive(IReadOnlyList<BoardColumn> columns, int capacityBytes = 64 << 20)
{
    private const int PageFrames = 1024;

    private readonly Lock _lock = new();
    private readonly List<SampleBlock> _pages = [];
    private readonly int _maxPages =
        2 + (capacityBytes / PageFrames / columns.Sum(column => column.Type.StoredBytes()));

    private long _count;

    /// <summary>The frames added so far, including those that are no longer kept.</summary>
    public long Count => Interlocked.Read(ref _count);

    public void Add(SampleBlock block)
    {
        using var held = _lock.EnterScope();
        for (var done = 0; done < block.Count;)
        {
            var start = (int)(_count % PageFrames);
            if (start == 0)
            {
                _pages.RemoveRange(0, _pages.Count == _maxPages ? 1 : 0);
                _pages.Add(new SampleBlock(columns, _count, PageFrames));
            }

            var count = Math.Min(block.Count - done, PageFrames - start);
            for (var column = 0; column < columns.Count; column++)
            {
                var width = columns[column].Type.StoredBytes();
                block.Stored(column).Slice(done * width, count * width)
                    .CopyTo(_pages[^1].Stored(column)[(start * width)..]);
            }

            done += count;
            Interlocked.Add(ref _count, count);
        }
    }

    /// <exception cref="ArgumentOutOfRangeException">Some are not made yet, or no longer kept.</exception>
    public double[] Read(int column, long firstSample, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        using var held = _lock.EnterScope();
        var oldest = _pages is [var first, ..] ? first.FirstSample : 0;
        if (firstSample < oldest || firstSample > _count - count)
        {
            throw new ArgumentOutOfRangeException(nameof(firstSample), FormattableString.Invariant(
                $"{count} samples from {firstSample} were asked for, but {_count - oldest} from {oldest} are held."));
        }

        var values = new double[count];
        for (var done = 0; done < count;)
        {
            var (page, start) = Math.DivRem((int)(firstSample + done - oldest), PageFrames);
            var part = _pages[page].Slice(start, Math.Min(count - done, PageFrames - start));
            part.Read(column, values.AsSpan(done));
            done += part.Count;
        }

        return values;
    }
}
