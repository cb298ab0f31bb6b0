using System.Collections.Concurrent;
using System.Net;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using PolActors.Cli.Tests;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Web.Tests;

public sealed class LivePageTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    private readonly TempFolder _temp = new();
    private readonly ConcurrentQueue<string> _faults = new();

    private string Run => _temp["run"];

    public void Dispose() => _temp.Dispose();

    [FactNeeding(Needs.Chromium, Needs.Linux)]
    public async Task A_recording_is_watched_from_before_its_first_frame_to_after_its_end()
    {
        using var board = Tool.Start("emulate", "--pty", _temp["port"], "--speed", "20");
        await board.WaitForLineAsync(_temp["port"]);
        await board.SignalAsync("STOP");
        using var acquire = Tool.Start("acquire", "--serial", _temp["port"], "--out", Run, "--serve", "127.0.0.1:0");
        var page = await OpenAsync(acquire);
        await page.GetByText("Waiting for the first frame").WaitForAsync();

        // The maps stay in sight, and so are drawn, while the panels above them fill.
        await page.Locator("#maps").ScrollIntoViewIfNeededAsync();
        await board.SignalAsync("CONT");
        await page.GetByText(new Regex("^Recording: .*frames? lost")).WaitForAsync();
        var first = await page.Locator("#maps image").First.GetAttributeAsync("href");
        await page.Locator($"#maps figure:first-of-type image:not([href='{first}'])").WaitForAsync();
        Assert.Equal(["I", "Q", "U"], await page.Locator("#maps figcaption").AllTextContentsAsync());
        Assert.Empty(_faults);

        await acquire.SignalAsync("INT");
        (await acquire.WaitForExitAsync()).AssertExit();
        await page.GetByText("No answer from PolActors").WaitForAsync();
    }

    [FactNeeding(Needs.Chromium)]
    public async Task A_growing_run_of_512_channels_can_be_searched_and_annotated_and_its_text_stays_text()
    {
        using var writer = NewRun(512);
        using var view = Tool.Start("view", Run);
        var page = await OpenAsync(view);
        await page.GetByText("Not growing: no frames lost, 1 channel dead").WaitForAsync();
        writer.AppendLost(3);
        writer.Flush();
        await page.GetByText("3 frames lost").WaitForAsync();

        // Panels are drawn one by one and replaced at any time, so each is awaited, and measured in a single step.
        Assert.InRange(
            await page.EvaluateAsync<double>("document.querySelector('#health .verdict').getBoundingClientRect().y"),
            0,
            100);
        await page.Locator("#channels button").First.WaitForAsync();
        Assert.Equal(512, await page.Locator("#channels button").CountAsync());

        await page.FillAsync("#search", "flat");
        await page.Locator("#channels button:visible").ClickAsync();
        await page.FillAsync("#search", "c300");
        await page.Locator("#channels button:visible").ClickAsync(new() { Modifiers = [KeyboardModifier.Shift] });
        await page.FillAsync("#note input", Markup);
        await page.PressAsync("#note input", "Enter");
        await page.Locator("#traces:has-text('C300') .mark text").Nth(1).WaitForAsync();
        await page.Locator("#pair").ScrollIntoViewIfNeededAsync();
        await page.Locator("#pair figcaption", new() { HasText = "(C7 − C300) / 2" }).WaitForAsync();

        var note = Assert.Single(RunNotes.Read(Run));
        Assert.Equal((603, Markup), (note.Sample, note.Text));
        Assert.Equal([Markup, Markup], await page.Locator("#traces .mark text").AllTextContentsAsync());
        Assert.Contains(Markup, await page.InnerTextAsync("#health"), StringComparison.Ordinal);
        Assert.Equal(0, await page.Locator("img").CountAsync());
        Assert.Equal(1280, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task Other_names_other_sites_and_senseless_queries_are_refused()
    {
        NewRun(2).Dispose();
        using var view = Tool.Start("view", Run);
        using var client = new HttpClient { BaseAddress = new Uri(await UrlOfAsync(view)) };
        async Task<HttpStatusCode> AskAsync(string path, string? note = null, params (string, string)[] headers)
        {
            using var request = new HttpRequestMessage(note is null ? HttpMethod.Get : HttpMethod.Post, path);
            request.Content = note is null ? null : new StringContent(note);
            Array.ForEach(headers, header => request.Headers.Add(header.Item1, header.Item2));
            using var response = await client.SendAsync(request);
            return response.StatusCode;
        }

        Assert.Equal(HttpStatusCode.Forbidden, await AskAsync("panels/health", null, ("Host", "other.invalid")));
        Assert.Equal(HttpStatusCode.Forbidden, await AskAsync("notes", "x", ("Origin", "http://other.invalid")));
        Assert.Equal(HttpStatusCode.Forbidden, await AskAsync("panels/maps", null, ("Sec-Fetch-Site", "cross-site")));
        Assert.Equal(HttpStatusCode.BadRequest, await AskAsync("notes", " "));
        foreach (var query in new[] { "span=NaN", "channels=-1", "channels=0,0,0,0,0,0,0,0,0", "nside=48" })
        {
            Assert.Equal(HttpStatusCode.BadRequest, await AskAsync($"panels/traces?{query}"));
        }

        Assert.Equal(HttpStatusCode.NoContent, await AskAsync("notes?end=2", "lamp on", ("Host", "localhost:9")));
        Assert.Equal(120, Assert.Single(RunNotes.Read(Run)).Sample);
        Assert.Equal(HttpStatusCode.OK, await AskAsync("panels/spectra?span=0&end=1e300&channels=99"));
        (await Tool.RunAsync("view", Run, "--serve", "0.0.0.0:0")).AssertRefused("TLS");
        (await Tool.RunAsync("view", _temp["none"])).AssertRefused("no such folder");
    }

    [Theory]
    [InlineData("notes.json", "notes")]
    [InlineData("link.json", "health")]
    [InlineData("instrument.toml", "maps")]
    public async Task A_damaged_side_file_is_explained_in_its_own_panel_and_costs_no_other(string file, string panel)
    {
        NewRun(2).Dispose();
        var path = _temp.Write($"run/{file}", "{[");
        using var view = Tool.Start("view", Run);
        using var client = new HttpClient { BaseAddress = new Uri(await UrlOfAsync(view)) };
        (string Panel, string Text)[] sound =
        [
            ("health", "Not growing"), ("channels", "C1"), ("notes", ""), ("traces", "<svg"), ("spectra", "<svg"),
            ("pair", "<svg"), ("maps", "instrument.toml"),
        ];

        foreach (var (name, text) in sound)
        {
            var markup = await client.GetStringAsync($"panels/{name}");
            Assert.Contains(text, markup, StringComparison.Ordinal);
            Assert.Equal(name == panel, markup.Contains($"{file}:1", StringComparison.Ordinal));
        }

        using var added = await client.PostAsync("notes", new StringContent("lamp on"));
        Assert.Equal((panel != "notes", "{["), (added.IsSuccessStatusCode, await File.ReadAllTextAsync(path)));
    }

    private static async Task<string> UrlOfAsync(ChildProcess server) =>
        Regex.Match(await server.WaitForLineAsync("http://"), @"http://\S+").Value;

    /// <summary>Ten seconds of noise, in which C7 is dead.</summary>
    private RunWriter NewRun(int channels)
    {
        var columns = Enumerable.Range(0, channels)
            .Select(k => new BoardColumn($"C{k}", SampleType.F32, ColumnRole.Channel)).ToArray();
        var writer = new RunWriter(Run, new BoardDescription("1", 60, columns, ""), source: Markup);
        var (block, random) = (new SampleBlock(columns, 0, 600), new Random(1));
        for (var column = 0; column < channels; column++)
        {
            block.Write(column, [.. Enumerable.Range(0, 600).Select(_ => column == 7 ? 0.3 : random.NextDouble())]);
        }

        writer.Append(block);
        writer.Flush();
        return writer;
    }

    private async Task<IPage> OpenAsync(ChildProcess server)
    {
        var (url, page) = (await UrlOfAsync(server), await chromium.NewPageAsync(offline: false));
        void Fault(bool isFault, string text)
        {
            if (isFault)
            {
                _faults.Enqueue(text);
            }
        }

        page.PageError += (_, error) => Fault(true, error);
        page.Console += (_, message) => Fault(message.Type == "error", message.Text);
        page.Request += (_, request) => Fault(!request.Url.StartsWith(url, StringComparison.Ordinal), request.Url);
        var response = await page.GotoAsync(url);
        Assert.StartsWith("default-src 'none'", response!.Headers["content-security-policy"], StringComparison.Ordinal);
        return page;
    }
}
