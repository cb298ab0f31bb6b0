using System.CommandLine;

namespace PolActors.Benchmarks.Solving;

/// <summary>Simulates and maps a flight like B03's: eight channels at 60 Hz, with 7% flagged.</summary>
internal sealed class FlightBenchmark : Command
{
    private const double SamplesPerChannelHour = 60 * 3600;

    private readonly Option<double> _hours = new("--hours") { DefaultValueFactory = _ => 215 };
    private readonly Option<int> _nside = new("--nside") { DefaultValueFactory = _ => 1024 };
    private readonly Option<int?> _memory = new("--memory-mb") { Description = "Passed on to map." };
    private readonly Option<string?> _run = new("--run") { Description = "A run to map, or where to keep a new one." };

    public FlightBenchmark()
        : base("flight", "Wall time, processor time and peak memory for a whole flight.")
    {
        Array.ForEach<Option>([_hours, _nside, _memory, _run], Add);
        SetAction(Measure);
    }

    private static void Print(string what, ProcessCost cost, double channelHours) => Console.WriteLine(
        $"{what}: {cost.WallS:0.0} s of wall time, {cost.ProcessorS:0.0} s of processor time "
        + $"({cost.ProcessorS / channelHours:0.0000} s a channel-hour), {cost.PeakMb:0} MB at the peak");

    private void Measure(ParseResult parsed)
    {
        using var workspace = new ToolWorkspace();
        var run = parsed.GetValue(_run) ?? workspace["run"];
        var simulated = Directory.Exists(run)
            ? null
            : ToolWorkspace.Tool("simulate", "--out", run, "--hours", $"{parsed.GetValue(_hours)}");
        var channelHours = ToolWorkspace.DetectorSamples(run) / SamplesPerChannelHour;
        if (simulated is not null)
        {
            Print("simulate", simulated, channelHours);
        }

        var mapped = workspace.Map(
            run, parsed.GetValue(_nside), parsed.GetValue(_memory) is { } mb ? ["--memory-mb", $"{mb}"] : []);
        Print("map", mapped, channelHours);
        Console.WriteLine($"{channelHours:0} channel-hours. {mapped.Output.Split('\n')[0]}");
    }
}
