using PolActors.Readout.Live;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live;

/// <summary>A field's latest number. It holds across a board's NaNs for as long as an alarm would wait.</summary>
internal sealed class LiveField(RunSignal signal)
{
    private const int ReadLength = 256;

    private long _searchedTo;
    private (long Sample, double Value)? _latest;

    /// <param name="end">In the board's samples. It never falls.</param>
    public FieldReading ReadingAt(long end)
    {
        var count = signal.CountIn(end);
        var oldest = count - (signal.IsHeld ? 1 : (long)Math.Ceiling(AlarmLatch.MaxUnreadS * signal.RateHz));
        var first = Math.Max(_searchedTo, oldest);
        for (var to = count; to > first && !(_latest?.Sample >= to); to -= ReadLength)
        {
            var values = new double[Math.Min(ReadLength, to - first)];
            signal.Read(to - values.Length, values);
            if (Array.FindLastIndex(values, double.IsFinite) is >= 0 and var index)
            {
                _latest = (to - values.Length + index, values[index]);
            }
        }

        _searchedTo = count;
        return new(signal.Name, signal.Unit, _latest?.Sample >= oldest ? _latest.Value.Value : null);
    }
}
