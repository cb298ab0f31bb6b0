using PolActors.Numerics.Fitting;
using static System.FormattableString;

namespace PolActors.Protocols.BoardFormats.Numbering;

/// <summary>
/// Says so if a counter's first steps are steady, and none is the stated one. Their frames are held meanwhile, because
/// the false losses of a counter such as micros() would end a short run before the warning.
/// </summary>
internal sealed class CounterCheck(LinkFormat format, double frameRateHz)
{
    /// <summary>If a tenth of the frames are lost at random, six double steps in a row have a chance of 10⁻⁶.</summary>
    private const int Steps = 6;

    private const int MinSteps = 3;

    private readonly List<Frame> _frames = [];
    private int _released;
    private bool _isDone = format.CounterField is null;

    /// <summary>Returns the frames that need no longer be held.</summary>
    public List<Frame> Check(List<Frame> frames, bool isIdle, List<string> warnings)
    {
        if (_isDone)
        {
            return frames;
        }

        _frames.AddRange(frames);
        double[] steps =
        [
            .. _frames.Zip(_frames.Skip(1), (one, next) => (double)((next.Counter - one.Counter) & format.CounterMask))
                .Take(Steps),
        ];
        var isStated = steps.Count(step => step == format.CounterStep) > steps.Length / 4;
        _isDone = isStated || steps.Length >= (isIdle ? MinSteps : Steps);
        if (_isDone && !isStated && Explain(steps) is { } warning)
        {
            warnings.Add(warning);
        }

        var released = _isDone || isIdle ? _frames[_released..] : [];
        _released += released.Count;
        return released;
    }

    private string? Explain(double[] steps)
    {
        var (name, step) = (format.Fields[format.CounterField!.Value].Name, RobustStatistics.Median(steps));
        var clock = Invariant($"If it is a time, such as millis(), replace counter with clock = \"{name}\" and ")
            + Invariant($"clock_hz = {Round(step * frameRateHz)}.");
        var effect = step > format.CounterStep ? "frames that never existed are counted as lost" : "losses go unseen";
        if (step > format.CounterMask / 2)
        {
            return $"the counter {name} counts down, which cannot be followed. Remove counter from [link].";
        }

        clock = format.Kind == LinkKind.Binary && step % 256 == 0 ? "But first check byte_order." : clock;
        return steps.Count(each => each == step) >= steps.Length - 1 && step > 0
                ? Invariant($"the counter {name} adds {step} each time, not {format.CounterStep}, so {effect}. ")
                    + Invariant($"Add counter_step = {step} to [link]. {clock}")
            : steps.Count(each => Math.Abs(each - step) <= step / 2) >= steps.Length - 1 && step > 0
                ? Invariant($"the counter {name} adds about {step} each time, so {effect}. {clock}")
            : $"the counter {name} does not count frames, so losses are miscounted. Check counter in [link].";
    }

    // Clocks tick in powers of ten more often than not.
    private static double Round(double hz)
    {
        var power = Math.Pow(10, Math.Round(Math.Log10(hz)));
        return Math.Abs((hz / power) - 1) < 0.25 ? power : Math.Round(hz);
    }
}
