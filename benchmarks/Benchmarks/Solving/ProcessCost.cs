using System.Diagnostics;
using System.Globalization;

namespace PolActors.Benchmarks.Solving;

/// <summary>What a process took, as the kernel counted it and GNU <c>time</c> reports it.</summary>
/// <param name="Messages">The lines of its standard error, each with the time at which it came.</param>
internal sealed record ProcessCost(
    double WallS, double ProcessorS, double PeakMb, string Output, IReadOnlyList<(double AtS, string Text)> Messages)
{
    /// <summary>Exit status 1 is a verdict, such as "not converged", and no failure to run.</summary>
    public static ProcessCost Of(params string[] command)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo("time", ["-q", "-f", "%e %U %S %M", .. command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var output = process.StandardOutput.ReadToEndAsync();
        var messages = new List<(double AtS, string Text)>();
        while (process.StandardError.ReadLine() is { } line)
        {
            messages.Add((clock.Elapsed.TotalSeconds, line));
        }

        process.WaitForExit();
        if (process.ExitCode > 1 || (process.ExitCode == 1 && output.Result.Length == 0))
        {
            throw new InvalidOperationException(
                $"{string.Join(' ', command)} failed:\n{string.Join('\n', messages.Select(message => message.Text))}");
        }

        var figures = Array.ConvertAll(
            messages[^1].Text.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture));
        return new ProcessCost(figures[0], figures[1] + figures[2], figures[3] * 1024 / 1e6, output.Result, messages);
    }

    /// <summary>The median time from one of <c>map</c>'s iteration lines to the next.</summary>
    public double IterationS()
    {
        double[] times = [.. Iterations.Select(message => message.AtS)];
        return times.Skip(1).Zip(times, (later, earlier) => later - earlier).Order().ElementAt((times.Length - 1) / 2);
    }

    public IEnumerable<(double AtS, string Text)> Iterations =>
        Messages.Where(message => message.Text.StartsWith("iteration ", StringComparison.Ordinal));
}
