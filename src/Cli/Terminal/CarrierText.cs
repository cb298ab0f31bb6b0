using PolActors.Readout.Bias;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Terminal;

/// <summary>What the lock-ins found in a run that has just been recorded.</summary>
internal static class CarrierText
{
    public static void Print(ParseResult parsed, string runPath)
    {
        var (output, error) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
        try
        {
            foreach (var (name, survey) in Surveys(runPath))
            {
                if (survey.HasCarrier)
                {
                    output.WriteLine(TerminalText.Printable(FormattableString.Invariant(
                        $"{name}: {survey.AmplitudeV:G5} V at {survey.FrequencyHz:G6} Hz{PhaseOf(survey)}")));
                }

                if (survey.Problem is { } problem)
                {
                    error.WriteLine(TerminalText.Printable($"warning: {name}: {problem}"));
                }
            }
        }
        catch (InputException failure)
        {
            // The run is whole, whatever has happened to its instrument file since.
            error.WriteLine(TerminalText.Printable($"warning: {failure.Message}"));
        }
    }

    private static string PhaseOf(CarrierSurvey survey) =>
        double.IsNaN(survey.PhaseDeg) ? "" : FormattableString.Invariant($", phase {survey.PhaseDeg:0.00}°");

    private static List<(string Name, CarrierSurvey Survey)> Surveys(string runPath)
    {
        var instrument = InstrumentFile.Read(Path.Combine(runPath, InstrumentFile.NameInRun), InstrumentUse.Recording);
        if (!instrument.IsAcBiased)
        {
            return [];
        }

        using var run = StoredRun.Open(runPath, FileUse.OpenedForEachRead);
        var length = run.SampleCount(RunLayout.LostField);
        return
        [
            .. instrument.Channels.Select(channel => DemodulatedChannel.Open(run, instrument, channel))
                .OfType<DemodulatedChannel>()
                .Select(each => (each.Channel.Name, CarrierSurvey.Of(each.LockIn, length))),
        ];
    }
}
