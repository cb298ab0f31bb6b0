namespace PolActors.Protocols.Links;

/// <summary>
/// Restores the order of what came by datagram. An item that continues the sequence passes at once. Any other waits a
/// moment for those that belong before it, and one that comes later still is refused.
/// </summary>
/// <param name="isSame">Tells a repeat from a restarted board's new item at an old position.</param>
internal sealed class Resequencer<T>(Func<T, T, bool> isSame)
{
    /// <summary>A convention: a hundred times the delay of a local network.</summary>
    public const double HoldS = 0.25;

    /// <summary>A step back after so long a silence is a restart, which takes time, and no late datagram.</summary>
    private const double RestartS = 0.5;

    /// <summary>Bounds the memory. A convention.</summary>
    private const int MaxHeld = 1 << 16;

    private readonly List<Entry> _held = [];
    private readonly List<T> _released = [];
    private readonly Queue<Entry> _recent = [];
    private double _position;
    private double _lastArrivalS = double.NegativeInfinity;
    private (double First, Entry Last)? _passed;

    public bool IsEmpty => _held.Count == 0;

    /// <summary>
    /// How far back a late or repeated packet can be: by convention 64 packets, or 2 s if that is more.
    /// </summary>
    public static double MaxPacketsBack(double packetRateHz) => Math.Clamp(2 * packetRateHz, 64, MaxHeld);

    /// <summary>Returns false if the item is a repeat, or its place has passed.</summary>
    /// <param name="step">From the position of the item that came before it. NaN if the sequence begins anew.</param>
    /// <param name="length">From its position to the next one's. NaN if that is not known exactly.</param>
    /// <param name="maxBack">An item further back than this begins a new sequence.</param>
    public bool TryAdd(T item, double step, double length, double maxBack, double arrivalS)
    {
        var isNew = !(step >= -maxBack) || (step < 0 && arrivalS - _lastArrivalS > RestartS);
        (_position, _lastArrivalS) = (_position + step, arrivalS);
        var furthest = _held is [.., var last] ? last.Position : _passed?.Last.Position;
        if (!isNew && (_position < furthest || (_position == furthest && step != 0)))
        {
            var twins = _held.Concat(_recent).Where(entry => entry.Position == _position).ToList();
            var isRepeat = twins.Exists(twin => isSame(twin.Item, item));
            if (isRepeat || (twins is [] && _position > _passed?.First && _position < _passed?.Last.Position))
            {
                return false;
            }

            isNew = step < 0 && (twins is not [] || _position < _passed?.First);
        }

        if (isNew)
        {
            Release(_held.Count);
            (_position, _passed) = (0, null);
            _recent.Clear();
        }

        var before = _held.FindLastIndex(entry => entry.Position <= _position);
        _held.Insert(before + 1, new(item, _position, length, arrivalS));
        while (_recent.TryPeek(out var oldest) && (oldest.Position < _position - maxBack || _recent.Count > MaxHeld))
        {
            _recent.Dequeue();
        }

        return true;
    }

    /// <summary>The items that need wait no longer, in order.</summary>
    public List<T> Release(double nowS)
    {
        var (count, next) = (0, _passed?.Last.End ?? double.NaN);
        for (; count < _held.Count; next = _held[count++].End)
        {
            if (!(_held[count].Position <= next) && nowS - _held[count].ArrivalS < HoldS
                && _held.Count - count < MaxHeld)
            {
                break;
            }
        }

        Release(count);
        List<T> released = [.. _released];
        _released.Clear();
        return released;
    }

    private void Release(int count)
    {
        foreach (var entry in _held.Take(count))
        {
            _released.Add(entry.Item);
            _recent.Enqueue(entry);
            _passed = (_passed?.First ?? entry.Position, entry);
        }

        _held.RemoveRange(0, count);
    }

    private readonly record struct Entry(T Item, double Position, double Length, double ArrivalS)
    {
        public double End => Position + Length;
    }
}
