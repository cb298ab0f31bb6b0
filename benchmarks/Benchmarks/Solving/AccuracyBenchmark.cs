using System.CommandLine;

namespace PolActors.Benchmarks.Solving;

/// <summary>Prints how near the map-maker comes to the ideal map, and how much of a continuous sky it keeps.</summary>
internal sealed class AccuracyBenchmark : Command
{
    private readonly Option<string> _reference = Reference.FolderOption();

    private readonly Option<string?> _surveys =
        new("--surveys") { Description = "A folder in which to keep the surveys for the next run." };

    private readonly Option<AccuracyRow[]> _rows = new("--rows")
    {
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => Enum.GetValues<AccuracyRow>(),
    };

    public AccuracyBenchmark()
        : base("accuracy", "The tables of map's accuracy, on surveys from the independent simulator.")
    {
        Array.ForEach<Option>([_surveys, _reference, _rows], Add);
        SetAction(Measure);
    }

    private void Measure(ParseResult parsed)
    {
        using var workspace = new ToolWorkspace();
        var table = new AccuracyTable(
            workspace,
            new Reference(parsed.GetRequiredValue(_reference)),
            parsed.GetValue(_surveys) ?? workspace["surveys"]);
        foreach (var rows in parsed.GetRequiredValue(_rows).GroupBy(AccuracyTable.HeaderOf))
        {
            Console.WriteLine($"| {rows.Key} |\n|{string.Concat(rows.Key.Split('|').Select(_ => " --- |"))}");
            foreach (var line in rows.SelectMany(table.Measure))
            {
                Console.WriteLine($"| {line} |");
            }

            Console.WriteLine();
        }
    }
}
