using PolActors.Numerics.Fitting;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Links;
using PolActors.Readout.Instruments;
using static System.FormattableString;

namespace PolActors.Protocols.Codecs;

/// <summary>Points out a column that looks like a counter or a clock, if the link names neither.</summary>
internal sealed class CounterHint(Instrument instrument)
{
    /// <summary>Conventions: a signal seldom rises so many times in a row, by steps that agree so well.</summary>
    private const int Samples = 32;
    private const double StepTolerance = 0.3;

    private readonly List<ReceivedBlock> _first = [];
    private bool _isDone = LinkFormat.Of(instrument) is not { CounterField: null, Clock: null };

    /// <summary>Returns the advice, at most once.</summary>
    public string? Examine(List<ReceivedBlock> blocks)
    {
        if (_isDone)
        {
            return null;
        }

        _first.AddRange(blocks);
        _isDone = _first.Sum(each => each.Block.Count) >= Samples;
        var advice = !_isDone ? null : _first[0].Board.Columns.Index()
            .Where(column => !instrument.Channels.Any(channel => channel.Field == column.Item.Name))
            .Select(column => Advise(column.Item.Name, Steps(column.Index))).FirstOrDefault(each => each is not null);
        _first.RemoveRange(0, _isDone ? _first.Count : 0);
        return advice;
    }

    private double[] Steps(int column)
    {
        var values = new List<double>();
        foreach (var (_, block, _) in _first.TakeWhile(_ => values.Count < Samples))
        {
            var read = new double[block.Count];
            block.Read(column, read);
            values.AddRange(read);
        }

        return [.. values.Zip(values.Skip(1), (one, next) => next - one).Take(Samples - 1)];
    }

    private string? Advise(string name, double[] steps)
    {
        var step = RobustStatistics.Median(steps);
        var clockHz = step * instrument.SampleRateHz;
        var keys = step == 1 && steps.All(double.IsInteger)
            ? $"counts samples, add counter = \"{name}\""
            : Invariant($"is the board's time, add clock = \"{name}\" and clock_hz (about {clockHz:0.##})");

        // A thermometer may rise steadily too, but not in whole numbers, or at one unit a second.
        return steps.All(each => each > 0) && (steps.All(double.IsInteger) || Math.Abs(clockHz - 1) < StepTolerance)
            && steps.Count(each => Math.Abs(each - step) > StepTolerance * step) <= 2
            ? $"the column {name} rises steadily. If it {keys} to the instrument file's [link]. Without a counter or a "
                + "clock, samples that go missing leave no gap."
            : null;
    }
}
