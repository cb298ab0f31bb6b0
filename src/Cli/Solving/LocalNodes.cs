using System.Diagnostics;
using System.Text;
using Microsoft.Extensions.Logging;
using PolActors.Actors.Solving;
using PolActors.Cli.Terminal;

namespace PolActors.Cli.Solving;

/// <summary>Node processes on this machine. Each ends when its input does, so none outlives this process.</summary>
internal sealed class LocalNodes : IDisposable
{
    /// <summary>A hidden flag of <c>node</c>.</summary>
    public const string UntilInputEnds = "--until-input-ends";

    private readonly Process[] _processes;

    /// <param name="resources">For each of them.</param>
    public LocalNodes(ClusterPlan cluster, string joinAddress, Resources resources, ILoggerFactory logs)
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
        var logger = logs.CreateLogger<LocalNodes>();
        _processes = [.. Enumerable.Range(0, cluster.LocalNodes).Select(_ => Process.Start(start)!)];
        FirstExitOutput = Task.WhenAny(_processes.Select(process => RelayAsync(process, logger))).Unwrap();
    }

    /// <summary>What the first node to end had printed.</summary>
    public Task<string> FirstExitOutput { get; }

    public void Dispose()
    {
        foreach (var process in _processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }
    }

    /// <summary>Copies what a node prints into our log, and returns it when the node ends.</summary>
    private static async Task<string> RelayAsync(Process node, ILogger logger)
    {
        var (id, error, printed) = (node.Id, node.StandardError, new StringBuilder());
        while (await error.ReadLineAsync() is { } line)
        {
            logger.Write(LogLevel.Information, $"process {id}: {line}");
            printed.AppendLine(line);
        }

        return printed.ToString();
    }
}
