using PolActors.Storage.Runs;

namespace PolActors.Benchmarks.Solving;

/// <summary>Runs <c>polactors</c> as it was built for users, in a folder that disposal removes.</summary>
internal sealed class ToolWorkspace : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("polactors-");

    public string this[string name] => Path.Combine(_folder.FullName, name);

    public static ProcessCost Tool(params string[] arguments) =>
        ProcessCost.Of(["dotnet", ToolProcess.DllPath, .. arguments]);

    public static long DetectorSamples(string runPath)
    {
        using var streams = RunStreams.Open(runPath);
        return streams.SampleCount * streams.Instrument.Channels.Count;
    }

    public ProcessCost Map(string runPath, int nside, params string[] options) => MapUnder([], runPath, nside, options);

    public ProcessCost MapWithoutAvx512(string runPath, int nside, params string[] options) =>
        MapUnder(["env", "DOTNET_EnableAVX512=0"], runPath, nside, options);

    public ProcessCost MapOnOneCore(string runPath, int nside) =>
        MapUnder(["taskset", "--cpu-list", "0"], runPath, nside, []);

    /// <summary>The path of a run of the built-in instrument, which is simulated when first asked for.</summary>
    public string Simulated(double hours)
    {
        var path = this[$"{hours}-hours"];
        if (!Directory.Exists(path))
        {
            Tool("simulate", "--out", path, "--hours", $"{hours}");
        }

        return path;
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private ProcessCost MapUnder(string[] launcher, string runPath, int nside, string[] options) => ProcessCost.Of(
    [
        .. launcher, "dotnet", ToolProcess.DllPath,
        "map", runPath, "--out", this["maps"], "--nside", $"{nside}", .. options,
    ]);
}
