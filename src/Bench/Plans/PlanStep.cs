using PolActors.Bench.Procedures;
using PolActors.Bench.Steps;
using PolActors.Readout;
using PolActors.Storage.Text;

namespace PolActors.Bench.Plans;

/// <param name="Table">Where the plan gives it, for messages.</param>
internal sealed record PlanStep(string Name, StepKind Kind, IStep Step, IReadOnlyList<Limit> Limits, TomlTable Table)
{
    public IReadOnlyList<TomlValue>? Channels { get; init; }

    public IReadOnlyList<Setting> Settings { get; init; } = [];

    public string? Prompt { get; init; }

    public bool Matches(StepRecord record) => record.Name == Name && record.Kind == Kind.Name;

    public DeviceUnderTest DeviceIn(Instrument instrument)
    {
        PsbChannel Find(TomlValue name) => instrument.Channels.FirstOrDefault(each => each.Name == name.Text())
            ?? throw Unknown(name, instrument.Channels.Select(each => each.Name));

        var detectors = instrument.IsAcBiased
            ? instrument.Channels.Where(channel => instrument.ReferenceNameOf(channel) is null)
            : instrument.Channels;
        var device = new DeviceUnderTest(instrument, [.. Channels?.Select(Find).Distinct() ?? detectors]);
        var names = Step.Names(device).ToList();
        var limited = Limits.SelectMany(limit => limit.Channels ?? []);
        return names.Count == 0
            ? throw Table.Error($"the board has nothing for a {Kind.Name} step to measure. List it with --instrument.")
            : limited.FirstOrDefault(name => !names.Contains(name.Text())) is { } unknown
            ? throw Unknown(unknown, names)
            : device;
    }

    public Procedure ProcedureFor(DeviceUnderTest device)
    {
        List<Take> takes = [.. Step.Takes(device)];
        takes[0] = takes[0] with { Prompt = Prompt ?? takes[0].Prompt, Settings = [.. takes[0].Settings, .. Settings] };
        var maxSamples = (long)(RecordedTake.MaxSamples * (device.RateHz / Step.AnalyzedRateHz(device)));
        if (takes.Any(take => take.Samples < 1 || take.Samples > maxSamples))
        {
            throw Table.Error(
                $"a take must have from 1 to {maxSamples} samples. Change the step's seconds.");
        }

        var outputs = takes.SelectMany(take => take.Settings).Select(setting => setting.Output);
        return outputs.FirstOrDefault(name => !device.Outputs.Contains(name)) is { } absent
            ? throw Table.Error(
                $"this step sets {absent}, and the board has no such output. Add an [[output]] with "
                + $"name = {TomlText.Quote(absent)} that sends it to another instrument or to the operator.")
            : new Procedure(Name, Kind.Name, takes);
    }

    private static InputException Unknown(TomlValue name, IEnumerable<string> known) =>
        name.Error(
            $"this step has no channel {TomlText.Quote(name.Text())}. {NameSuggestions.Hint(name.Text(), known)}");
}
