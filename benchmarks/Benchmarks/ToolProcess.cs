using System.Diagnostics;

namespace PolActors.Benchmarks;

/// <summary><c>polactors</c> as a real process, and what it has cost. Disposal ends it.</summary>
internal sealed class ToolProcess : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly Process _process;
    private readonly Task _watching;

    public ToolProcess(params string[] arguments)
    {
        _process = Process.Start(new ProcessStartInfo("dotnet", [DllPath, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        _watching = WatchAsync();
    }

    /// <summary>In the tool's own output folder, because the copy beside this program is not precompiled.</summary>
    public static string DllPath { get; } = Path.Combine(
        AppContext.BaseDirectory, "..", "..", "Cli", new DirectoryInfo(AppContext.BaseDirectory).Name,
        "PolActors.Cli.dll");

    /// <summary>As of the last poll, because a process that has ended can no longer be asked.</summary>
    public double ProcessorS { get; private set; }

    public long PeakBytes { get; private set; }

    public int Id => _process.Id;

    /// <summary>Each message as it comes, until the process ends.</summary>
    public async IAsyncEnumerable<string> LinesAsync()
    {
        while (await _process.StandardError.ReadLineAsync() is { } line)
        {
            yield return line;
        }
    }

    /// <summary>Sends a Unix signal, named as for <c>kill</c>.</summary>
    public void Signal(string signal)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {Id}"]);
        kill.WaitForExit();
    }

    /// <summary>Returns the first message that contains the text.</summary>
    public async Task<string> WaitForLineAsync(string text)
    {
        var last = "";
        for (; await _process.StandardError.ReadLineAsync() is { } line; last = line)
        {
            if (line.Contains(text, StringComparison.Ordinal))
            {
                return line;
            }
        }

        throw new InvalidOperationException($"polactors ended early: {last}");
    }

    /// <summary>The address that <c>--serve</c> prints.</summary>
    public async Task<string> PageUrlAsync() => (await WaitForLineAsync("live page at")).Split(' ')[^1];

    /// <summary>The port or the URL that <c>emulate</c> prints.</summary>
    public async Task<string> BoardAddressAsync() => (await WaitForLineAsync("emulating")).Split(" on ", 2)[1];

    public async Task WaitForSuccessAsync()
    {
        var messages = await _process.StandardError.ReadToEndAsync();
        await _watching;
        if (_process.ExitCode != 0)
        {
            throw new InvalidOperationException($"polactors failed: {messages}");
        }
    }

    public void Dispose()
    {
        _process.Kill();
        _watching.Wait();
        _process.Dispose();
    }

    private async Task WatchAsync()
    {
        for (; !_process.HasExited; await Task.Delay(PollInterval))
        {
            try
            {
                _process.Refresh();
                ProcessorS = _process.TotalProcessorTime.TotalSeconds;
                PeakBytes = Math.Max(PeakBytes, _process.PeakWorkingSet64);
            }
            catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                // It ended just now.
            }
        }
    }
}
