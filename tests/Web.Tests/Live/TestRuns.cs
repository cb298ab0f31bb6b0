using System.Text.RegularExpressions;
using PolActors.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Web.Tests.Live;

/// <summary>Runs whose every sample is known.</summary>
internal static class TestRuns
{
    /// <summary>Text that would be an element, if it were taken for markup.</summary>
    public const string Markup = "<img src=x onerror=alert(1)>";

    public const double RateHz = 20;

    /// <summary>
    /// The pair A and B at 2 V/K, and a thermometer T. Noise of 1 mV rms is then an NET of 158 µK/√Hz.
    /// </summary>
    public static RunWriter Cryostat(string path, string moreToml = "")
    {
        var channels = "AB".Select(name => $"[[channel]]\nname = '{name}'\npair = 'P'\nvolts_per_k = 2\n");
        var toml = $"sample_rate_hz = {RateHz}\n{string.Concat(channels)}[[field]]\nname = 'T'\nunit = 'K'\n{moreToml}";
        return new(path, new("1", RateHz, CryostatColumns, toml), source: Markup);
    }

    /// <summary>Adds white noise to a cryostat's channels, and returns the samples of A.</summary>
    /// <param name="spikeAt">A sample of A that is 50 mV.</param>
    public static double[] Add(
        this RunWriter run, double seconds, double rmsV = 1e-3, double kelvin = 0.29, int spikeAt = -1)
    {
        var samples = Enumerable.Range(0, (int)(seconds * RateHz)).ToArray();
        var (block, random) = (new SampleBlock(CryostatColumns, 0, samples.Length), new SeededRandom(samples.Length));
        var volts = Array.ConvertAll(samples, t => t == spikeAt ? 0.05 : rmsV * random.NextGaussian());
        block.Write(0, volts);
        block.Write(1, Array.ConvertAll(samples, _ => rmsV * random.NextGaussian()));
        block.Write(2, Array.ConvertAll(samples, _ => kelvin));
        run.Append(block);
        run.Flush();
        return volts;
    }

    /// <summary>Ten seconds of 128 pairs on a grid of 16 by 8 feeds, from the lower left. C7 is dead.</summary>
    public static RunWriter FocalPlane(string path)
    {
        var columns = Enumerable.Range(0, 256)
            .Select(k => new BoardColumn($"C{k}", SampleType.F32, ColumnRole.Channel)).ToArray();
        var channels = columns.Select((column, k) =>
            $"[[channel]]\nname = '{column.Name}'\noffset_deg = [{k / 2 % 16}, {k / 32}]\n");
        var run = new RunWriter(path, new("1", 60, columns, $"sample_rate_hz = 60\n{string.Concat(channels)}"), Markup);
        var (block, random) = (new SampleBlock(columns, 0, 600), new Random(1));
        for (var column = 0; column < columns.Length; column++)
        {
            block.Write(column, [.. Enumerable.Range(0, 600).Select(_ => column == 7 ? 0.3 : random.NextDouble())]);
        }

        run.Append(block);
        run.Flush();
        return run;
    }

    public static async Task<Uri> UrlAsync(this ChildProcess server) =>
        new(Regex.Match(await server.WaitForLineAsync("http://"), @"http://\S+").Value);

    private static BoardColumn[] CryostatColumns { get; } =
    [
        new("A", SampleType.F64, ColumnRole.Channel),
        new("B", SampleType.F64, ColumnRole.Channel),
        new("T", SampleType.F64, ColumnRole.Other),
    ];
}
