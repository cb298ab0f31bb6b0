using System.Collections.Concurrent;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Readout.Live;
using PolActors.Storage.Runs;
using PolActors.Storage.Text;

namespace PolActors.Actors.Live;

/// <summary>A run's alarms: a field's sees each of its samples, and a channel's each report of its health.</summary>
internal sealed class AlarmWatch
{
    /// <summary>
    /// A tenth of a run's notes, so that an alarm which comes and goes leaves room for the operator's.
    /// </summary>
    private const int MaxEvents = RunNotes.MaxCount / 10;

    private const int ReadLength = 1 << 14, MaxNamed = 3;

    private readonly GrowingRun _run;
    private readonly bool _writesNotes;
    private readonly List<(AlarmLatch Latch, RunSignal Field)> _fields = [];
    private readonly List<(AlarmLatch Latch, int Channel, ChannelQuantity Quantity)> _channels = [];
    private readonly ConcurrentQueue<string> _problems = [];
    private string[] _blind = [];
    private long _end;

    public AlarmWatch(GrowingRun run, bool writesNotes)
    {
        (_run, _writesNotes) = (run, writesNotes);
        foreach (var alarm in run.Instrument.Alarms)
        {
            if ((alarm.Quantity is { } quantity ? WatchChannels(alarm, quantity) : WatchField(alarm)) is { } problem)
            {
                _problems.Enqueue($"The alarm on {alarm.Subject} cannot work: {problem}");
            }
        }
    }

    /// <summary>Each beginning and end so far, up to a limit.</summary>
    public IReadOnlyList<AlarmEvent> Events { get; private set; } = [];

    /// <summary>Completes when the events so far are among the run's notes. Each of those waits for a sync.</summary>
    public Task Noted { get; private set; } = Task.CompletedTask;

    public bool WatchesChannels => _channels.Count > 0;

    public bool WatchesNoise => _channels.Exists(each => each.Quantity.IsFitted());

    public IEnumerable<string> Problems => _problems.Concat(_blind);

    public IEnumerable<AlarmEvent> Raised =>
        _fields.Select(each => each.Latch.Raised).Concat(_channels.Select(each => each.Latch.Raised))
            .OfType<AlarmEvent>();

    /// <param name="end">In the board's samples.</param>
    public void CheckFields(long end)
    {
        var (start, changes) = (_end, new List<AlarmEvent>());
        _end = end;
        foreach (var (latch, field) in _fields)
        {
            for (var first = field.CountIn(start); first < field.CountIn(end); first += ReadLength)
            {
                var values = new double[Math.Min(ReadLength, field.CountIn(end) - first)];
                field.Read(first, values);
                changes.AddRange(values.Select((value, t) => latch.Add((first + t) / field.RateHz, value))
                    .OfType<AlarmEvent>());
            }
        }

        Record(changes.OrderBy(change => change.Seconds));
    }

    public void CheckChannels(long end, IReadOnlyList<ChannelHealth> health)
    {
        var (seconds, changes) = (end / _run.Instrument.SampleRateHz, new List<AlarmEvent?>());
        foreach (var (latch, channel, quantity) in _channels)
        {
            if (quantity.IsFitted() && health[channel] is { Noise.IsEarly: true, State: not ChannelState.Waiting })
            {
                latch.Hold(seconds);
            }

            changes.Add(latch.Add(seconds, health[channel][quantity] ?? double.NaN));
        }

        Record(changes.OfType<AlarmEvent>());

        // A channel that was dead from the start is shown as that.
        _blind =
        [
            .. from each in _channels
            let channel = health[each.Channel]
            where each.Quantity.IsFitted() && !each.Latch.HasRead && channel.State != ChannelState.Dead
                && channel.Noise is { IsEarly: false, Problem: not null }
            group channel.Name by (each.Quantity, channel.Noise.Problem) into names
            select $"The alarm on {names.Key.Quantity.Key()} of {Phrases.FirstFew([.. names.Distinct()], MaxNamed)} "
                + $"has had nothing to check: {names.Key.Problem}.",
        ];
    }

    private static string Absent(string kind, string name, IEnumerable<RunSignal> signals) =>
        $"the run has no such {kind}. {NameSuggestions.Hint(name, signals.Select(signal => signal.Name))}";

    private string? WatchField(Alarm alarm)
    {
        RunSignal[] signals = [.. _run.Fields, .. _run.Channels];
        if (Array.Find(signals, signal => signal.Name == alarm.Subject) is not { } field)
        {
            return Absent("field", alarm.Subject, signals);
        }

        _fields.Add((new AlarmLatch(alarm, field.Unit), field));
        return null;
    }

    private string? WatchChannels(Alarm alarm, ChannelQuantity quantity)
    {
        var named = _run.Channels.Index()
            .Where(each => alarm.Subject == Alarm.EveryChannel || each.Item.Name == alarm.Subject).ToArray();
        _channels.AddRange(named.Select(each =>
            (new AlarmLatch(alarm with { Subject = each.Item.Name }, quantity.Unit()), each.Index, quantity)));
        return named.Length == 0 ? Absent("channel", alarm.Subject, _run.Channels)
            : quantity.NeedsGain() && Array.Find(named, each => !each.Item.Channel!.HasGain).Item is { } uncalibrated
                ? $"{uncalibrated.Name} has no volts_per_k, and so no {quantity.Key()}."
                : null;
    }

    private void Record(IEnumerable<AlarmEvent> changes)
    {
        foreach (var change in changes.TakeWhile(_ => Events.Count < MaxEvents))
        {
            Events = [.. Events, change];
            if (_writesNotes)
            {
                Noted = Noted.ContinueWith(_ => WriteNote(change), TaskScheduler.Default);
            }

            if (Events.Count == MaxEvents)
            {
                _problems.Enqueue(
                    $"Alarms have begun or ended {MaxEvents} times. They still show, but are no longer noted.");
            }
        }
    }

    private void WriteNote(AlarmEvent change)
    {
        var sample = (long)Math.Round(change.Seconds * _run.Instrument.SampleRateHz);
        try
        {
            // A monitor that was restarted goes through the run again.
            if (!RunNotes.Read(_run.Path).Any(note => (note.Sample == sample && note.Text == change.Sentence)
                || (note.Sample > sample && change.IsToldBy(note.Text))))
            {
                RunNotes.Add(_run.Path, change.Sentence, sample);
            }
        }
        catch (InputException error)
        {
            if ($"An alarm was not noted in the run: {error.Message}" is var problem && !_problems.Contains(problem))
            {
                _problems.Enqueue(problem);
            }
        }
    }
}
