using System.CommandLine;
using System.Text.Json.Nodes;
using PolActors.Storage.Runs;

namespace PolActors.Benchmarks.Links;

/// <summary>
/// Records a large array in real time, and checks that its live channels keep up. Status 1 is a miss.
/// </summary>
internal sealed class LiveChannelsBenchmark : Command
{
    private const int Channels = 1024, RateHz = 200, Readings = 5;
    private const double NetKPerRootHz = 2.3e-4;

    /// <summary>From the second reading to the last. The collector alone moves the figure by a few percent.</summary>
    private const double MaxMemoryGrowth = 1.1;

    public LiveChannelsBenchmark()
        : base("live-channels", "The cost of recording and analysing 1,024 channels at 200 Hz.")
    {
        var seconds = new Option<double>("--seconds") { DefaultValueFactory = _ => 600 };
        Add(seconds);
        SetAction(async (parsed, _) => await MeasureAsync(parsed.GetValue(seconds)) ? 0 : 1);
    }

    private static async Task<bool> MeasureAsync(double seconds)
    {
        using var trial = new LinkTrial();
        trial.UseInstrument(
            $"sample_rate_hz = {RateHz}\n" + string.Concat(Enumerable.Range(0, Channels).Select(i => $$"""
            [[channel]]
            name = "C{{i}}"
            adc = { bits = 24, range_v = 10.0 }
            volts_per_k = 40.0
            time_constants_s = [0.02]
            highpass_hz = 0.006
            lowpass = { kind = "butterworth", order = 4, cutoff_hz = 70.0 }

            """)));
        await trial.StartAsync(overGrpc: true, "1", seconds + 10, "--serve", "127.0.0.1:0");
        var url = await trial.Acquire.PageUrlAsync();
        var (fractions, peaks) = (new List<double>(), new List<long>());
        for (var reading = 1; reading <= Readings; reading++)
        {
            var (fromS, processorS) = (trial.Clock.Elapsed.TotalSeconds, trial.Acquire.ProcessorS);
            await Task.Delay(TimeSpan.FromSeconds(seconds / Readings));
            fractions.Add((trial.Acquire.ProcessorS - processorS) / (trial.Clock.Elapsed.TotalSeconds - fromS));
            peaks.Add(trial.Acquire.PeakBytes);
            Console.WriteLine($"to {trial.Clock.Elapsed.TotalSeconds:0} s: {fractions[^1]:0%} of a core, and a peak of "
                + $"{peaks[^1] / 1e6:0} MB");
        }

        using var client = new HttpClient();
        var channels = JsonNode.Parse(await client.GetStringAsync($"{url}api/channels"))!["channels"]!.AsObject();
        double[] nets = [.. channels.Select(each => (double?)each.Value!["net_k_per_rthz"] / NetKPerRootHz ?? 0)];
        using var run = GrowingRun.Open(trial.RunPath);
        var lagS = (double)(run.SampleCount - channels.Min(each => (long)each.Value!["samples"]!)) / RateHz;
        await trial.FinishAsync();
        Console.WriteLine(
            $"{nets.Length} NETs, from {nets.Min():0.000} to {nets.Max():0.000} of the truth; the slowest "
            + $"channel was {lagS:0.0} s behind the run; {trial.Link.FramesLost} frames lost");
        return fractions.Max() < 1 && peaks[^1] < MaxMemoryGrowth * peaks[1] && trial.Link.FramesLost == 0
            && lagS < seconds / 20 && nets.All(net => Math.Abs(net - 1) < 0.1);
    }
}
