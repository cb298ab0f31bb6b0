using System.CommandLine;
using System.Diagnostics;
using System.Globalization;

namespace PolActors.Benchmarks.Solving;

/// <summary>The programs in <c>reference/</c>, which make surveys and score their maps.</summary>
internal sealed class Reference(string folder)
{
    /// <summary>In the checkout, as this program lies in its artifacts/bin/Benchmarks/release.</summary>
    public static string DefaultFolder { get; } =
        Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", "..", "..", "reference"));

    public string BaselinePath => Path.Combine(folder, "baseline.c");

    public static Option<string> FolderOption() => new("--reference")
    {
        Description = "The folder of baseline.c, survey.py and the other reference programs.",
        DefaultValueFactory = _ => DefaultFolder,
    };

    /// <summary>The white level of each of a survey's channels, in K/√Hz.</summary>
    public static double[] TrueNets(string survey)
    {
        const string Script = "import numpy, sys; print(*numpy.load(sys.argv[1])['noise'][:, 0])";
        var printed = ProcessCost.Of(["/usr/bin/python3", "-c", Script, Path.Combine(survey, "ideal.npz")]).Output;
        return [.. printed.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
    }

    /// <summary>Returns what the script prints.</summary>
    public string Run(string script, params string[] arguments) =>
        ProcessCost.Of(["/usr/bin/python3", "-B", Path.Combine(folder, script), .. arguments]).Output.Trim();

    /// <summary>Makes a survey at this path, unless one is there, and returns the path.</summary>
    public string Survey(string path, params string[] options)
    {
        if (!Directory.Exists(path))
        {
            Run("survey.py", [path, .. options]);
        }

        return path;
    }

    /// <summary>The same for spoil.py's copy. The clean survey is asked for only if the copy is missing.</summary>
    public string Degraded(string path, Func<string> survey, params string[] options)
    {
        if (!Directory.Exists(path))
        {
            Run("spoil.py", [survey(), path, .. options]);
        }

        return path;
    }
}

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
