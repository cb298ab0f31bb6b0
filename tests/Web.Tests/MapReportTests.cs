using System.Collections.Concurrent;
using Microsoft.Playwright;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Reports.Maps;

namespace PolActors.Web.Tests;

public sealed class MapReportTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    /// <summary>Centred on RA 0°, Dec 0°, so that I is positive to the north, and the IAU's U to the east.</summary>
    private static readonly SolvedMap Map = SampleMaps.Disc(32, 0, 0, 30);

    private readonly TempFolder _temp = new();
    private readonly ConcurrentQueue<string> _faults = new();

    public void Dispose() => _temp.Dispose();

    [FactNeeding(Needs.Chromium)]
    public async Task A_crowded_report_fits_a_laptop_with_its_verdict_first_and_loads_nothing()
    {
        var page = await OpenAsync(MapReport.Render(SampleMaps.Result(Map, channels: 64, chunks: 215), "run"));

        Assert.Empty(_faults);
        Assert.Equal("Converged", await page.Locator("h2").First.InnerTextAsync());
        Assert.InRange((await page.Locator(".verdict").BoundingBoxAsync())!.Y, 0, 100);
        Assert.Equal(1280, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Equal(8, await page.Locator("svg").CountAsync());
        Assert.Equal(64, await page.Locator("tbody tr").CountAsync());
        Assert.Superset(
            new HashSet<string> { "RA (deg)", "Dec (deg)", "I (µK)", "Q (µK)", "U (µK)", "Frequency (Hz)" },
            (await page.Locator("svg text").AllTextContentsAsync()).ToHashSet());
        Assert.Empty(await page.EvaluateAsync<string[]>("""
            [...document.querySelectorAll("svg text")].filter(text => {
                const [inner, outer] = [text, text.ownerSVGElement].map(each => each.getBoundingClientRect());
                return inner.left < outer.left || inner.right > outer.right || inner.bottom > outer.bottom;
            }).map(text => text.textContent)
            """));
    }

    [TheoryNeeding(Needs.Chromium)]
    [InlineData(true)]
    [InlineData(false)]
    public async Task North_is_up_east_is_left_and_positive_is_red(bool isIau)
    {
        var convention = isIau ? PolarizationConvention.Iau : PolarizationConvention.Cosmo;
        var page = await OpenAsync(MapReport.Render(SampleMaps.Result(Map), "run", convention));

        Assert.True(await IsRedAsync(page, "I", 0.5, 0.25));
        Assert.False(await IsRedAsync(page, "I", 0.5, 0.75));
        Assert.Equal(isIau, await IsRedAsync(page, "U", 0.25, 0.5));
        Assert.Equal(!isIau, await IsRedAsync(page, "U", 0.75, 0.5));
        async Task<float> TickX(string label) =>
            (await page.Locator("svg[aria-label=I]").GetByText(label, new() { Exact = true })
                .First.BoundingBoxAsync())!.X;
        Assert.True(await TickX("20") < await TickX("340"));
    }

    [FactNeeding(Needs.Chromium)]
    public async Task Names_stay_text()
    {
        const string Name = "</title><b>\"A\" & x_{1}</b>";
        var result = SampleMaps.Result(Map) with { ChannelNames = [Name, "B"], Warnings = [Name] };

        var page = await OpenAsync(MapReport.Render(result, Name));

        Assert.Equal(0, await page.Locator("b").CountAsync());
        Assert.Equal($"Map of {Name}", await page.TitleAsync());
        foreach (var place in new[] { ".verdict li", ".legend li", "td" })
        {
            Assert.Equal(Name, await page.Locator(place).First.InnerTextAsync());
        }
    }

    private static Task<bool> IsRedAsync(IPage page, string figure, double across, double down) =>
        page.Locator($"svg[aria-label={figure}] image").First.EvaluateAsync<bool>("""
            async (element, [across, down]) => {
                const image = Object.assign(new Image(), { src: element.href.baseVal });
                await image.decode();
                const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
                canvas.drawImage(image, 0, 0);
                const [red, , blue] = canvas.getImageData(across * image.width, down * image.height, 1, 1).data;
                return red > blue;
            }
            """, new[] { across, down });

    private async Task<IPage> OpenAsync(string html)
    {
        var address = new Uri(_temp.Write("report.html", html)).AbsoluteUri;
        var page = await chromium.NewPageAsync();
        page.Console += (_, message) => _faults.Enqueue(message.Text);
        page.Request += (_, request) =>
        {
            if (request.Url != address)
            {
                _faults.Enqueue(request.Url);
            }
        };
        await page.GotoAsync(address);
        return page;
    }
}
