using PolActors.Bench.Procedures;
using PolActors.Protocols.Boards;
using PolActors.Storage.Instruments;

namespace PolActors.Bench.Plans;

/// <summary>Steps with their limits, and the outputs that are not the board's.</summary>
internal sealed record Plan(
    string Name, IReadOnlyList<PlanStep> Steps, IReadOnlyDictionary<string, IExternalOutput> Outputs)
{
    /// <summary>What the steps may assume. A board's own calibration is dropped, since it is under test.</summary>
    public static Instrument AssumedInstrument(Instrument stated, bool isGiven) => isGiven
        ? stated.WithoutEmulatorSettings()
        : stated.WithoutEmulatorSettings() with
        {
            Channels =
            [
                .. stated.Channels.Select(channel => new PsbChannel(channel.Name)
                {
                    Field = channel.Field,
                    FlagsField = channel.FlagsField,
                    Pair = channel.Pair,
                    VoltsPerCount = channel.VoltsPerCount,
                    Adc = channel.Adc,
                    Demodulation = channel.Demodulation,
                }),
            ],
        };

    /// <summary>Throws if the session was recorded without one of this plan's steps.</summary>
    public void RequireRecorded(SessionRecord session, string folder)
    {
        var absent = Steps.FirstOrDefault(step => !session.Steps.Any(step.Matches));
        if (absent is not null && !session.IsCutShort)
        {
            throw absent.Table.Error($"{folder} has no {absent.Kind.Name} step called \"{absent.Name}\". Remove this "
                + $"one, or use one of its names: {string.Join(", ", session.Steps.Select(step => step.Name))}.");
        }
    }

    /// <exception cref="Readout.InputException">The plan names a channel or an output that the board lacks.</exception>
    public IReadOnlyList<Procedure> ProceduresFor(BoardDescription board, bool isInstrumentGiven)
    {
        var known = AssumedInstrument(
            InstrumentFile.Parse(board.InstrumentToml, "the board", InstrumentUse.Recording), isInstrumentGiven);
        HashSet<string> outputs =
        [
            .. board.Columns.Where(column => column.Role == ColumnRole.Other).Select(column => column.Name),
            .. Outputs.Keys,
        ];
        return [.. Steps.Select(step => step.ProcedureFor(step.DeviceIn(known) with { Outputs = outputs }))];
    }
}
