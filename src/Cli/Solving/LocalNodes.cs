using System.Diagnostics;
using PolActors.Actors.Solving;

namespace PolActors.Cli.Solving;

/// <summary>Node processes on this machine. Each ends when its input does, so none outlives this process.</summary>
internal sealed class LocalNodes : IDisposable
{
    /// <summary>A hidden flag of <c>node</c>.</summary>
    public const string UntilInputEnds = "--until-input-ends";

    private readonly Process[] _processes;

    /// <param name="resources">For each of them.</param>
    public LocalNodes(ClusterPlan cluster, string joinAddress, Resources resources)
    {
        string[] arguments =
        [
            "--once", "--join", joinAddress, "--threads", $"{resources.Threads}",
            .. cluster.CertificatePath is { } path ? ["--certificate", path] : Array.Empty<string>(),
            .. resources.MemoryBytes is { } bytes ? ["--memory-mb", $"{bytes / 1_000_000}"] : Array.Empty<string>(),
        ];

        // Started as `dotnet PolActors.Cli.dll`, the program is dotnet itself.
        var program = Environment.ProcessPath!;
        string[] self = Path.GetFileNameWithoutExtension(program) == "dotnet"
            ? [Environment.GetCommandLineArgs()[0]]
            : [];
        var start = new ProcessStartInfo(program, [.. self, "node", UntilInputEnds, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        _processes = [.. Enumerable.Range(0, cluster.LocalNodes).Select(_ => Process.Start(start)!)];
        LastWords = Task.WhenAny(_processes.Select(process => process.StandardError.ReadToEndAsync())).Unwrap();
    }

    /// <summary>What the first node to end had printed.</summary>
    public Task<string> LastWords { get; }

    public void Dispose()
    {
        foreach (var process in _processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }
    }
}
