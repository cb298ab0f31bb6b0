using System.CommandLine;
using System.Diagnostics;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Faults;

namespace PolActors.Benchmarks.Emulating;

/// <summary>Records a day with every fault, both ends in this process, and watches its memory.</summary>
internal sealed class FaultyDayBenchmark : Command
{
    private const int Checkpoints = 8;

    public FaultyDayBenchmark()
        : base("faulty-day", "Memory over a day with every fault, and whether link.json matches what was injected.")
    {
        var hours = new Option<double>("--hours") { DefaultValueFactory = _ => 24 };
        var seed = new Option<long>("--seed") { DefaultValueFactory = _ => 1 };
        Add(hours);
        Add(seed);
        SetAction((parsed, _) => MeasureAsync(parsed.GetValue(hours), parsed.GetValue(seed)));
    }

    private static async Task<int> MeasureAsync(double hours, long seed)
    {
        var board = new SimulatedBoard(BuiltInInstruments.B03Like, BuiltInSky.Create(), seed);
        var faults = new FaultScript(FaultFile.Read("everything", board.Description), seed);
        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            using var system = ActorSystems.Create(NullLoggerFactory.Instance);
            var settings = new AcquisitionSettings(Path.Combine(folder.FullName, "run")) { Seconds = hours * 3600 };
            var clock = Stopwatch.StartNew();
            var (injected, differences) =
                await FaultInjectionRun.RunAsync(system, board, faults, settings, WatchMemory());
            Console.WriteLine($"{clock.Elapsed.TotalSeconds:0.0} s, {Environment.CpuUsage.TotalTime.TotalSeconds:0.0} "
                + $"s of processor; {injected["faults"]!.AsArray().Count} faults, {injected["frames_lost"]} frames "
                + $"lost, {injected["bytes_discarded"]} bytes discarded, {injected["reconnects"]} unplugs");
            Console.WriteLine(differences.Length == 0
                ? "link.json equals what was injected"
                : $"link.json differs in {string.Join(", ", differences)}");
            return differences.Length == 0 ? 0 : 1;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static AcquisitionObserver WatchMemory()
    {
        var passed = 0L;
        return new AcquisitionObserver
        {
            Progress = progress =>
            {
                var reached = progress.Link.SampleCount * Checkpoints / progress.SampleLimit!.Value;
                if (reached > passed)
                {
                    passed = reached;
                    Console.WriteLine($"hour {progress.Link.SampleCount / progress.Link.SampleRateHz / 3600,4:0.0}: "
                        + $"{GC.GetTotalMemory(forceFullCollection: true) / 1e6:0} MB live, "
                        + $"{Environment.WorkingSet / 1e6:0} MB resident");
                }
            },
        };
    }
}
