using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace PolActors.Benchmarks.Solving;

/// <summary>The parts of the <see cref="AccuracyTable"/>, which can be measured one by one.</summary>
internal enum AccuracyRow
{
    Rotation,
    Plate,
    Common,
    Long,
    Continuous,
    Atmosphere,
}

/// <summary>Maps the reference surveys, and gives each map's figures as a row of Markdown cells.</summary>
/// <param name="surveys">The folder that holds them. Those that it lacks are made.</param>
internal sealed partial class AccuracyTable(ToolWorkspace workspace, Reference reference, string surveys)
{
    private const string SharedHeader = "Wall time | Processor time | `trusted` | `signal_gain`";
    private const string ScoreHeader = $"Survey | nside | I | Q and U | With the largest scales | {SharedHeader}";
    private const string GainHeader = $"Continuous sky | nside | Gain in I, Q, U | Error (µK) | {SharedHeader}";
    private const int ContinuousNside = 256;

    public static string HeaderOf(AccuracyRow row) =>
        row is AccuracyRow.Continuous or AccuracyRow.Atmosphere ? GainHeader : ScoreHeader;

    public IEnumerable<string> Measure(AccuracyRow row) => row switch
    {
        AccuracyRow.Rotation => [Score("2 hours, sky rotation alone", Survey("rotation", "--hours", "2"), 128)],
        AccuracyRow.Plate => Plate(Survey("plate", "--hours", "2", "--hwp-hz", "0.35", "--seed", "3")),
        AccuracyRow.Common =>
        [
            Score(
                "2 hours with noise common to all channels",
                Survey("common", "--hours", "2", "--common", "3e-3", "--seed", "2"),
                128),
        ],
        AccuracyRow.Long =>
            [Score("12 hours, sky rotation alone", Survey("long", "--hours", "12", "--nside", "512"), 512)],
        AccuracyRow.Continuous => [Gain("0.3 mK", "3e-4"), Gain("3 mK", "3e-3"), Gain("30 mK", "3e-2")],
        _ => [Gain("3 mK under 0.3 K of atmosphere", "3e-3", atmosphereK: "0.3")],
    };

    [GeneratedRegex(@"I (\S+) \(.*Q/U (\S+) \(.*scales (\S+),.*")]
    private static partial Regex ScoreLine();

    [GeneratedRegex(@"I (\S+), Q (\S+), U (\S+); error (\S+), (\S+) and (\S+) uK")]
    private static partial Regex GainLine();

    private static string Describe(JsonNode? node) => node switch
    {
        JsonObject parts => string.Join(", ", parts.Select(part => $"{part.Key} {Describe(part.Value)}")),
        JsonArray items => string.Join(", ", items.Select(Describe)),
        JsonValue value when value.TryGetValue(out double number) => $"{number:0.000}",
        _ => node?.ToString() ?? "",
    };

    private string[] Plate(string survey) =>
    [
        Score("2 hours, a plate at 350 mHz", survey, 128),
        Score("The same, by `--solver jacobi`", survey, 128, "--solver", "jacobi"),
        Score("The same, by `--method pairs`", survey, 128, "--method", "pairs"),
    ];

    private string Survey(string name, params string[] options) =>
        reference.Survey(Path.Combine(surveys, name), options);

    // With too few pixels solved, score.py says so and gives no figures.
    private string Score(string name, string survey, int nside, params string[] options) => Row(
        name, survey, nside, options, "score.py",
        text => ScoreLine().Match(text) is { Success: true } found ? found.Result("$1 | $2 | $3") : $"{text} | |");

    private string Gain(string name, string skyK, string atmosphereK = "0")
    {
        var degraded = reference.Degraded(
            Path.Combine(surveys, $"sky-{skyK}-atmosphere-{atmosphereK}"),
            () => Survey("blank", "--hours", "2", "--nside", $"{ContinuousNside}", "--seed", "5", "--sky-scale", "0"),
            "--smooth-sky", skyK, "--atmosphere", atmosphereK);
        return Row(
            name, degraded, ContinuousNside, [], "gain.py",
            text => GainLine().Match(text).Result("$1, $2, $3 | $4, $5, $6"));
    }

    private string Row(
        string name, string survey, int nside, string[] options, string scorer, Func<string, string> cellsOf)
    {
        var cost = workspace.Map(Path.Combine(survey, "run"), nside, options);
        var cells = cellsOf(reference.Run(scorer, survey, Path.Combine(workspace["maps"], "map.fits")));
        var summary = JsonNode.Parse(File.ReadAllText(Path.Combine(workspace["maps"], "summary.json")))!;
        return $"{name} | {nside} | {cells} | {cost.WallS:0.0} s | {cost.ProcessorS:0.0} s | "
            + $"{Describe(summary["trusted"])} | {Describe(summary["signal_gain"])}";
    }
}
