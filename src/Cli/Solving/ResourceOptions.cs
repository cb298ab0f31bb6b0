using System.Reflection;
using PolActors.Actors.Solving;
using PolActors.Cli.Terminal;

namespace PolActors.Cli.Solving;

/// <summary>The options that say how much of this machine a solve may use.</summary>
internal sealed class ResourceOptions
{
    private readonly Option<int?> _threads =
        NewOption<int?>("--threads", "N", "Without it, one for each core.").Positive();

    private readonly Option<int?> _memoryMb = NewOption<int?>(
        "--memory-mb", "N", "Stay within this much memory, by reading chunks again. The map is the same.").Positive();

    public Option[] All => [_threads, _memoryMb];

    public Resources Read(ParseResult parsed) =>
        new(parsed.GetValue(_threads), parsed.GetValue(_memoryMb) * 1_000_000L);

    /// <summary>
    /// For a command that does nothing but solve. A program that hosts the command keeps its own heap.
    /// </summary>
    public Resources ReadForProcess(ParseResult parsed) =>
        Read(parsed) with { OwnsProcess = Assembly.GetEntryAssembly() == typeof(ResourceOptions).Assembly };
}
