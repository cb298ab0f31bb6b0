using System.Diagnostics;
using System.Globalization;

namespace PolActors.Benchmarks.Solving;

/// <summary>One GLS iteration in C with FFTW, which all the solver's speeds are compared with.</summary>
internal static class Baseline
{
    /// <summary>Compiles the source, runs it, and returns what it prints: nanoseconds a detector sample.</summary>
    public static double MeasureNs(string sourcePath, bool isSinglePrecision = false)
    {
        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            var program = Path.Combine(folder.FullName, "baseline");
            string[] precision = isSinglePrecision ? ["-DSINGLE", "-lfftw3f"] : ["-lfftw3"];
            Run("cc", ["-O3", "-march=native", sourcePath, "-o", program, .. precision, "-lm"]);
            return double.Parse(Run(program), CultureInfo.InvariantCulture);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed.");
    }
}
