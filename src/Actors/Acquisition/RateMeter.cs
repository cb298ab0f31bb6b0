using PolActors.Numerics.Fitting;
using PolActors.Protocols.BoardFormats.Numbering;
using static System.FormattableString;

namespace PolActors.Actors.Acquisition;

/// <summary>
/// Measures a board's sample rate on the host's clock. The run is cut into intervals at the arrivals of its blocks.
/// Those that disagree with the median, such as a stall and the burst that follows, are left out. The rate is the
/// median over every half of the rest, so that the jitter of neighbours cancels, and a late first read has no weight.
/// </summary>
internal sealed class RateMeter(double statedHz)
{
    /// <summary>
    /// Conventions: a read's ordinary delay, the shortest hole that is reported, and its time to catch up.
    /// </summary>
    private const double JitterS = 0.05, MinHoleS = 0.4, CatchUpS = 2;

    private const int MinIntervals = 3, MaxPoints = 128;

    private readonly Queue<(Point Before, double EndS)> _pauses = [];
    private List<Point> _points = [];
    private double _spacingS = 0.1;
    private Point? _latest;
    private double? _hostRateHz;
    private double _error = double.PositiveInfinity;
    private double _measuredS;
    private bool _hasWarnedOfRate;

    /// <inheritdoc cref="DecodeResult.ClockRateHz"/>
    public double? ClockRateHz { get; set; }

    /// <summary>By the board's clock if that contradicts the stated rate. Null if too few samples have come.</summary>
    public double? RateHz => IsMisstated(ClockRateHz, error: 0) ? ClockRateHz : _hostRateHz;

    /// <summary>Notes that so many samples, lost ones included, had come by this time.</summary>
    public void Add(double arrivalS, long samples)
    {
        if (_latest is { } last && arrivalS > last.ArrivalS)
        {
            Keep(last);
            if (LagS(last, new(arrivalS, samples)) > MinHoleS && _pauses.Count < MaxPoints)
            {
                _pauses.Enqueue((last, arrivalS));
            }
        }

        _latest = new(arrivalS, samples);
    }

    /// <summary>What has become certain since the last call.</summary>
    /// <param name="isOver">No more samples will come, so less evidence must do.</param>
    public IEnumerable<string> TakeWarnings(bool isOver)
    {
        var warnings = new List<string>();
        var isMisstated = IsMisstated(ClockRateHz, error: 0)
            || (IsMisstated(_hostRateHz, _error) && (isOver || _measuredS >= CatchUpS));
        if (isMisstated && !_hasWarnedOfRate)
        {
            _hasWarnedOfRate = true;
            warnings.Add(Invariant($"the board sends {RoundedHz()} samples a second, and its rate is stated as ")
                + Invariant($"{statedHz} Hz. Every time and frequency from this run is wrong by that ratio, unless ")
                + "the board is an emulator that runs at another speed. Correct --rate or sample_rate_hz"
                + (ClockRateHz is null ? "." : ", or else clock_hz."));
        }

        while (_hostRateHz is not null && _pauses.TryPeek(out var pause)
            && _latest!.Value.ArrivalS - pause.EndS >= (isOver ? MinHoleS : CatchUpS))
        {
            var missingS = _points.Where(point => point.ArrivalS >= pause.EndS).Append(_latest.Value)
                .Min(point => LagS(pause.Before, point));
            if (missingS > MinHoleS && !_hasWarnedOfRate)
            {
                warnings.Add(Invariant($"the board paused for {missingS:0.0} s after sample {pause.Before.Samples - 1}")
                    + ", and no samples are counted as lost there, so later times are early. Unless the board was "
                    + "reset, a clock in [link] shows such a gap.");
            }

            _pauses.Dequeue();
        }

        return warnings;
    }

    private bool IsMisstated(double? rateHz, double error) =>
        Math.Abs((rateHz ?? statedHz) - statedHz) > (CounterRules.ClockRateTolerance + error) * statedHz;

    private double RoundedHz() => Math.Pow(10, 2 - Math.Floor(Math.Log10(RateHz!.Value))) is var scale && scale >= 1
        ? Math.Round(RateHz.Value * scale) / scale
        : Math.Round(RateHz.Value);

    private double LagS(Point from, Point to) =>
        to.ArrivalS - from.ArrivalS - ((to.Samples - from.Samples) / (_hostRateHz ?? statedHz));

    private void Keep(Point point)
    {
        if (_points is [.., var last] && point.ArrivalS - last.ArrivalS < _spacingS)
        {
            return;
        }

        _points.Add(point);
        if (_points.Count > MaxPoints)
        {
            (_points, _spacingS) = ([.. _points.Where((_, at) => at % 2 == 0)], 2 * _spacingS);
        }

        Measure();
    }

    private void Measure()
    {
        var intervals = _points
            .Zip(_points.Skip(1), (from, to) => (S: to.ArrivalS - from.ArrivalS, Samples: to.Samples - from.Samples))
            .ToList();
        var medianHz = RobustStatistics.Median(intervals.Select(each => each.Samples / each.S));
        var usual =
            intervals.FindAll(each => Math.Abs(each.S - (each.Samples / medianHz)) <= Math.Max(JitterS, each.S / 20));
        if (usual.Count >= MinIntervals)
        {
            // Each run of usual intervals has the jitter of its two ends.
            _measuredS = usual.Sum(each => each.S);
            _error = 2 * JitterS * Math.Sqrt(1 + intervals.Count - usual.Count) / _measuredS;
            var half = (usual.Count + 1) / 2;
            _hostRateHz = RobustStatistics.Median(Enumerable.Range(0, usual.Count - half + 1)
                .Select(from => usual[from..(from + half)])
                .Select(window => window.Sum(each => each.Samples) / window.Sum(each => each.S)));
        }
    }

    private readonly record struct Point(double ArrivalS, long Samples);
}
