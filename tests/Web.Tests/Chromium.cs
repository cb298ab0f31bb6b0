using Microsoft.Playwright;

namespace PolActors.Web.Tests;

/// <summary>The system's Chromium, started when a test first asks for a page.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright? _playwright;
    private IBrowser? _browser;

    /// <summary>An empty page. By default it is of a laptop's size, and has no network.</summary>
    public async Task<IPage> NewPageAsync(BrowserNewPageOptions? options = null)
    {
        _playwright ??= await Playwright.CreateAsync();
        _browser ??= await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = Needs.FindProgram("chromium") });
        var page = await _browser.NewPageAsync(
            options ?? new() { ViewportSize = new() { Width = 1280, Height = 720 }, Offline = true });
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
