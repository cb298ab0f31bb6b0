using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using PolActors.Actors.Live.Maps;
using PolActors.Benchmarks.Solving;
using PolActors.Mapping.Results;
using PolActors.Storage.Runs;

namespace PolActors.Benchmarks.Links;

/// <summary>Checks <c>acquire --live-map</c>, as a process, against its targets. Status 1 is a miss.</summary>
internal sealed class LiveMapBenchmark : TrialsCommand
{
    private const double TargetCoreFraction = 0.15;
    private const double TargetScore = 1.25;
    private const int Nside = 128;

    private static readonly Dictionary<string, Func<Task<bool>>> Trials = new()
    {
        ["replay"] = MeasureScoreAsync,
        ["idle"] = MeasureIdleAsync,
        ["late"] = MeasureLateAsync,
    };

    public LiveMapBenchmark()
        : base("live-map", "The live NETs and map of a survey, and their cost early and late in a run.", Trials)
    {
    }

    private static async Task<bool> MeasureScoreAsync()
    {
        using var folder = new ToolWorkspace();
        var reference = new Reference(Reference.DefaultFolder);
        var survey = reference.Survey(folder["survey"], "--hours", "2", "--hwp-hz", "0.35", "--seed", "3");
        var truth = Reference.TrueNets(survey);
        using var board = Emulate("120", "--replay", Path.Combine(survey, "run"));
        using var acquire = await AcquireAsync(folder, board, "--seconds", "7200", "--serve", "127.0.0.1:0");
        var url = await acquire.PageUrlAsync();
        using var client = new HttpClient();
        var finished = acquire.WaitForSuccessAsync();
        var (lengths, nets) = (new HashSet<double>(), new List<double>());
        for (var seconds = 0.0; seconds < 7200 && !finished.IsCompleted; await Task.Delay(200))
        {
            var status = JsonNode.Parse(await client.GetStringAsync($"{url}api/channels"))!;
            var ratios = status["channels"]!.AsObject()
                .Zip(truth, (each, net) => (double?)each.Value!["net_k_per_rthz"] / net);
            seconds = (double)status["run"]!["seconds"]!;

            // After the first five minutes, a missing NET counts as a wrong one.
            nets.AddRange(seconds < 300 ? ratios.OfType<double>() : ratios.Select(ratio => ratio ?? 0));
            lengths.Add(MappedS(folder));
        }

        Console.WriteLine($"{nets.Count} live NETs, from {nets.Min():0.000} to {nets.Max():0.000} of the truth");
        await finished;
        var score = reference.Run("score.py", survey, folder["live/map.fits"]);
        folder.Map(Path.Combine(survey, "run"), Nside);
        var isSame =
            File.ReadAllBytes(folder["live/map.fits"]).SequenceEqual(File.ReadAllBytes(folder["maps/map.fits"]));
        Console.WriteLine($"{lengths.Count(s => s is > 0 and < 7200)} interim maps; the last map is map's: {isSame}");
        Console.WriteLine(score);
        var words = score.Split(' ');
        double After(string word) => double.Parse(words[Array.IndexOf(words, word) + 1], CultureInfo.InvariantCulture);
        return Math.Max(After("I"), After("Q/U")) <= TargetScore && nets.All(net => Math.Abs(net - 1) < 0.1);
    }

    private static async Task<bool> MeasureIdleAsync()
    {
        const int SettleS = 20, MeasureS = 60;
        using var folder = new ToolWorkspace();
        using var board = Emulate("1");
        using var acquire = await AcquireAsync(folder, board);
        await Task.Delay(TimeSpan.FromSeconds(SettleS));
        var (clock, fromS) = (Stopwatch.StartNew(), acquire.ProcessorS);
        await Task.Delay(TimeSpan.FromSeconds(MeasureS));
        var fraction = (acquire.ProcessorS - fromS) / clock.Elapsed.TotalSeconds;
        Console.WriteLine($"eight channels at 60 Hz: {fraction:0.0%} of a core and {acquire.PeakBytes >> 20} MB, "
            + $"with {MappedS(folder):0} s of {SettleS + MeasureS} mapped");
        return fraction < TargetCoreFraction && MappedS(folder) > SettleS;
    }

    /// <summary>A day is simulated, and its last minutes are let in by the field that counts the frames.</summary>
    private static async Task<bool> MeasureLateAsync()
    {
        using var folder = new ToolWorkspace();
        var run = folder.Simulated(hours: 24);
        var reference = Path.Combine(run, RunLayout.LostField);
        var frames = File.ReadAllBytes(reference);
        var (settings, process) = (new LiveMapSettings { Nside = Nside }, Process.GetCurrentProcess());
        await using var solver = new LiveSolver(run, settings, CancellationToken.None);
        var converged = true;
        foreach (var minutes in new[] { 1430, 1435, 1440 })
        {
            File.WriteAllBytes(reference, frames.AsSpan(0, (int)(frames.LongLength * minutes / 1440)));
            var cost = DutyCycle.StartMeter();
            var map = (await solver.UpdateAsync(minNside: 1, solving: () => { }))!;
            var restS = settings.Pace.RestAfterMap(cost(), isFirst: false).TotalSeconds;
            process.Refresh();
            Console.WriteLine($"at {minutes} min: {map.Iterations.Count} iterations in "
                + $"{cost().TotalSeconds:0.0} s, then a rest of {restS:0} s; "
                + $"{process.PeakWorkingSet64 >> 20} MB");
            converged &= map.Outcome == SolveOutcome.Converged;
        }

        return converged;
    }

    private static ToolProcess Emulate(string speed, params string[] options) =>
        new(["emulate", "--grpc", "127.0.0.1:0", "--speed", speed, .. options]);

    private static async Task<ToolProcess> AcquireAsync(
        ToolWorkspace folder, ToolProcess board, params string[] options)
    {
        var address = await board.BoardAddressAsync();
        string[] map = ["--live-map", folder["live"], "--nside", $"{Nside}"];
        return new ToolProcess(["acquire", "--grpc", address, "--out", folder["run"], .. map, .. options]);
    }

    private static double MappedS(ToolWorkspace folder) => File.Exists(folder["live/summary.json"])
        ? (double)JsonNode.Parse(File.ReadAllText(folder["live/summary.json"]))!["seconds_mapped"]!
        : 0;
}
