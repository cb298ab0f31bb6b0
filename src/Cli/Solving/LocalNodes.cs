using System.Diagnostics;
using PolActors.Cli.Commands;

namespace PolActors.Cli.Solving;

/// <summary>Node processes on this machine. Each ends when its input does, so none outlives this process.</summary>
internal sealed class LocalNodes : IDisposable
{
    private readonly Process[] _processes;

    /// <param name="arguments">Those of the <c>node</c> command.</param>
    public LocalNodes(int count, string[] arguments)
    {
        // Started as `dotnet PolActors.Cli.dll`, the program is dotnet itself.
        var program = Environment.ProcessPath!;
        string[] self = Path.GetFileNameWithoutExtension(program) == "dotnet"
            ? [Environment.GetCommandLineArgs()[0]]
            : [];
        var start = new ProcessStartInfo(program, [.. self, "node", NodeCommand.UntilInputEnds, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        _processes = [.. Enumerable.Range(0, count).Select(_ => Process.Start(start)!)];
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
