using System.CommandLine;

namespace PolActors.Benchmarks.Solving;

/// <summary>Prints the map-maker's speed and memory beside their targets.</summary>
internal sealed class SpeedBenchmark : Command
{
    private readonly Option<string?> _survey =
        new("--survey") { Description = "A folder that survey.py wrote, or where to keep a new one." };

    private readonly Option<string?> _continuousSurvey =
        new("--continuous-survey") { Description = "The same for the survey to which spoil.py adds a smooth sky." };

    private readonly Option<string> _reference = Reference.FolderOption();

    private readonly Option<int> _nside = new("--nside") { DefaultValueFactory = _ => 512 };

    private readonly Option<double> _hours = new("--short-hours")
    {
        Description = "The shorter run of the memory and tenfold rows.",
        DefaultValueFactory = _ => 3,
    };

    private readonly Option<SpeedRow[]> _rows = new("--rows")
    {
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => Enum.GetValues<SpeedRow>(),
    };

    public SpeedBenchmark()
        : base("speed", "The table of map's speed and memory, measured from outside the process.")
    {
        Array.ForEach<Option>([_survey, _continuousSurvey, _reference, _nside, _hours, _rows], Add);
        SetAction(Measure);
    }

    private void Measure(ParseResult parsed)
    {
        using var workspace = new ToolWorkspace();
        var table = new SpeedTable(
            workspace,
            new Reference(parsed.GetRequiredValue(_reference)),
            parsed.GetValue(_survey) ?? workspace["survey"],
            parsed.GetValue(_continuousSurvey) ?? workspace["continuous"],
            parsed.GetValue(_nside),
            parsed.GetValue(_hours));
        Console.WriteLine("| What | Measured | Must reach | Aim for |\n| --- | --- | --- | --- |");
        foreach (var line in parsed.GetRequiredValue(_rows).SelectMany(table.Measure))
        {
            Console.WriteLine($"| {line} |");
        }
    }
}
