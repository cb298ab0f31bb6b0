namespace PolActors.Actors.Sensors;

/// <summary>
/// The readings of a sensor that the recorder has yet to pass, on the poller's clock. One thread adds to it while
/// another reads, and neither waits for a port or a disk.
/// </summary>
internal sealed class SensorLog
{
    /// <summary>They pile up only while the board is silent. This is a day's, at the usual rate.</summary>
    private const int MaxReadings = 100_000;

    private readonly Lock _lock = new();
    private readonly Queue<Reading> _ahead = [];
    private Reading _current = new(double.NaN, 0, 0);

    /// <param name="value">NaN if the sensor failed.</param>
    /// <param name="untilS">When it is too old to pass for the present value.</param>
    public void Add(double value, double fromS, double untilS)
    {
        lock (_lock)
        {
            _current = _ahead.Count == MaxReadings ? _ahead.Dequeue() with { Value = double.NaN } : _current;
            _ahead.Enqueue(new(value, fromS, untilS));
        }
    }

    /// <summary>The value at a time, or NaN. Those before it are forgotten.</summary>
    public double ValueAt(double timeS)
    {
        lock (_lock)
        {
            while (_ahead.TryPeek(out var next) && next.FromS <= timeS)
            {
                _current = _ahead.Dequeue();
            }

            return timeS <= _current.UntilS ? _current.Value : double.NaN;
        }
    }

    private readonly record struct Reading(double Value, double FromS, double UntilS);
}
