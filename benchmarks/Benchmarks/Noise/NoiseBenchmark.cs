using System.CommandLine;
using System.Diagnostics;
using PolActors.Readout.Noise;

namespace PolActors.Benchmarks.Noise;

/// <summary>Times <c>noise</c> as a real process, on a CSV file and on one ten times as long.</summary>
internal sealed class NoiseBenchmark : Command
{
    private const double RateHz = 1000;

    public NoiseBenchmark()
        : base("noise", "Time and memory of noise on a table, and on one ten times as long.")
    {
        var rows = new Option<int>("--rows") { DefaultValueFactory = _ => 1_000_000 };
        var channels = new Option<int>("--channels") { DefaultValueFactory = _ => 2 };
        Add(rows);
        Add(channels);
        SetAction((parsed, _) => MeasureAsync(parsed.GetValue(rows), parsed.GetValue(channels)));
    }

    private static async Task MeasureAsync(int rows, int channels)
    {
        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            var (table, output) = (Path.Combine(folder.FullName, "table.csv"), Path.Combine(folder.FullName, "out"));
            foreach (var count in new[] { rows, 10 * rows })
            {
                Write(table, count, channels);
                var clock = Stopwatch.StartNew();
                using var tool = new ToolProcess("noise", table, "--out", output);
                await tool.WaitForSuccessAsync();
                Console.WriteLine($"{count:N0} rows, {new FileInfo(table).Length / 1e6:0} MB: "
                    + $"{clock.Elapsed.TotalSeconds:0.0} s, {tool.ProcessorS:0.0} s of processor, "
                    + $"{tool.PeakBytes / 1e6:0} MB at the peak");
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Write(string path, int rows, int channels)
    {
        var model = new NoiseModel(2e-8, KneeHz: 0.5, Slope: 1.5);
        NoiseStream[] streams = [.. Enumerable.Range(0, channels).Select(seed => new NoiseStream(model, RateHz, seed))];
        using var csv = new StreamWriter(path);
        csv.Write($"time_s,{string.Join(',', streams.Select((_, channel) => $"C{channel}"))}");
        Span<double> sample = [0];
        for (var row = 0; row < rows; row++)
        {
            csv.Write($"\n{row / RateHz}");
            foreach (var stream in streams)
            {
                sample.Clear();
                stream.AddTo(sample);
                csv.Write($",{sample[0]:e8}");
            }
        }
    }
}
