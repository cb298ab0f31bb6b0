using Microsoft.Playwright;

namespace PolActors.Web.Tests;

/// <summary>The system's Chromium, started when a test first asks for a page.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright? _playwright;
    private IBrowser? _browser;

    /// <summary>An empty page of a laptop's size, with no network unless it is to open a server of ours.</summary>
    public async Task<IPage> NewPageAsync(bool offline = true)
    {
        _playwright ??= await Playwright.CreateAsync();
        _browser ??= await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = Needs.FindProgram("chromium") });
        var page = await _browser.NewPageAsync(
            new() { ViewportSize = new() { Width = 1280, Height = 720 }, Offline = offline });
        page.SetDefaultTimeout((float)ChildProcess.Timeout.TotalMilliseconds);
        return page;
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (_browser?.CloseAsync() ?? Task.CompletedTask);
        _playwright?.Dispose();
    }
}
