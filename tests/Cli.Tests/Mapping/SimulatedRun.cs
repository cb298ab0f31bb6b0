namespace PolActors.Cli.Tests.Mapping;

/// <summary>Ten minutes of the built-in instrument, made once for a class of tests.</summary>
public sealed class SimulatedRun : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();

    public string Path => System.IO.Path.Combine(_folder.Path, "run");

    public async Task InitializeAsync() =>
        (await Tool.RunAsync("simulate", "--out", Path, "--hours", "0.17")).AssertExit();

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _folder.Dispose();
}
