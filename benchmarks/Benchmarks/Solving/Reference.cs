using System.CommandLine;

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

    /// <summary>Returns what the script prints.</summary>
    public string Run(string script, params string[] arguments) =>
        Cost.Of(["/usr/bin/python3", "-B", Path.Combine(folder, script), .. arguments]).Output.Trim();

    /// <summary>Makes a survey at this path, unless one is there, and returns the path.</summary>
    public string Survey(string path, params string[] options)
    {
        if (!Directory.Exists(path))
        {
            Run("survey.py", [path, .. options]);
        }

        return path;
    }

    /// <summary>The same for a spoilt copy. The clean survey is asked for only if the copy is still to make.</summary>
    public string Spoilt(string path, Func<string> survey, params string[] options)
    {
        if (!Directory.Exists(path))
        {
            Run("spoil.py", [survey(), path, .. options]);
        }

        return path;
    }
}
