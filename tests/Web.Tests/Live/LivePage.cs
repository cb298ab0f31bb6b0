using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace PolActors.Web.Tests.Live;

/// <summary>The live page in a browser, which notes every error and every request to another site.</summary>
internal sealed class LivePage(IPage page) : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = new();

    public IPage Page => page;

    public IEnumerable<string> Faults => _faults;

    public ILocator this[string selector] => page.Locator(selector);

    /// <summary>By default on a laptop's screen, in a time zone of UTC+5:30.</summary>
    public static async Task<LivePage> OpenAsync(Chromium chromium, Uri site, string query = "", bool isPhone = false)
    {
        var opened = new LivePage(await chromium.NewPageAsync(new()
        {
            ViewportSize = isPhone ? new() { Width = 375, Height = 667 } : new() { Width = 1366, Height = 768 },
            IsMobile = isPhone,
            HasTouch = isPhone,
            TimezoneId = "Asia/Kolkata",
        }));
        opened.Page.PageError += (_, error) => opened.Note(true, error);

        // The server refuses a pair where there is none, and the card shows its advice.
        opened.Page.Console += (_, message) =>
            opened.Note(message.Type == "error" && !message.Location.Contains("pair=1"), message.Text);
        opened.Page.Request += (_, request) => opened.Note(!request.Url.Contains(site.Authority), request.Url);
        var response = await opened.Page.GotoAsync($"{site}{query}");
        Assert.StartsWith("default-src 'none'", response!.Headers["content-security-policy"], StringComparison.Ordinal);
        return opened;
    }

    public Task WaitForAsync(string selector, string text) =>
        page.Locator(selector, new() { HasText = text }).First.WaitForAsync();

    /// <summary>The condition is JavaScript, on the plot's <c>data</c> and <c>layout</c>.</summary>
    public Task WaitForPlotAsync(string card, string condition) => page.WaitForFunctionAsync(
        $"() => {{ const {{ data, layout }} = {GraphOf(card)} ?? {{}}; return data && ({condition}); }}");

    public Task<T> ReadPlotAsync<T>(string card, string expression) =>
        page.EvaluateAsync<T>($"() => {{ const {{ data, layout }} = {GraphOf(card)}; return {expression}; }}");

    /// <summary>The place on the screen of a time in the traces, half way up them.</summary>
    public async Task<(float X, float Y)> PlaceOfAsync(double seconds)
    {
        var box = (await this["#traces .nsewdrag"].First.BoundingBoxAsync())!;
        var range = await ReadPlotAsync<double[]>("traces", "layout.xaxis.range");
        return (box.X + box.Width * (float)((seconds - range[0]) / (range[1] - range[0])), box.Y + box.Height / 2);
    }

    public async Task DragAsync(double fromS, double toS)
    {
        var (from, to) = (await PlaceOfAsync(fromS), await PlaceOfAsync(toS));
        await page.Mouse.MoveAsync(from.X, from.Y);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(to.X, to.Y, new() { Steps = 3 });
        await page.Mouse.UpAsync();
    }

    /// <summary>Whether nothing covers the middle of any match, and all of each is on the screen.</summary>
    public Task<bool> IsInSightAsync(string selector) => this[selector].EvaluateAllAsync<bool>("""
        all => all.length > 0 && all.every(each => {
          const { left, top, right, bottom } = each.getBoundingClientRect();
          return left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight && right - left >= 8
            && each.contains(document.elementFromPoint((left + right) / 2, (top + bottom) / 2));
        })
        """);

    /// <summary>Presses a card's button, and returns the path of the file that it saves.</summary>
    public async Task<string> SaveAsync(string card, string format)
    {
        var button = this[$"{card} .save button:text-is('{format}')"].First;
        var download = await page.RunAndWaitForDownloadAsync(() => button.ClickAsync());
        Assert.EndsWith($".{format}", download.SuggestedFilename, StringComparison.OrdinalIgnoreCase);
        return await download.PathAsync();
    }

    public async ValueTask DisposeAsync() => await page.Context.CloseAsync();

    private static string GraphOf(string card) => $"document.querySelector('#{card} .js-plotly-plot')";

    private void Note(bool isFault, string text)
    {
        if (isFault)
        {
            _faults.Enqueue(text);
        }
    }
}
