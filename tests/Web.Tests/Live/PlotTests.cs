using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Xml.Linq;
using PolActors.Cli.Tests;
using PolActors.Storage.Runs;

namespace PolActors.Web.Tests.Live;

/// <summary>The page's plots of a night of twelve hours, beside an earlier run with twice its noise.</summary>
public sealed class PlotTests(Chromium chromium, PlotTests.Night night)
    : IClassFixture<Chromium>, IClassFixture<PlotTests.Night>
{
    private const int SpikeS = 25_000;
    private const double NetKPerRootHz = 1.581e-4;

    [FactNeeding(Needs.Chromium)]
    public async Task A_spike_in_a_whole_night_is_zoomed_to_and_read_against_the_clock_and_a_link_shows_the_same()
    {
        await using var page = await OpenAsync();
        await page["#spans :text('All')"].ClickAsync();
        await page.WaitForPlotAsync("traces", "layout.xaxis.range[0] === 0 && data[0].y.includes(0.05)");
        foreach (var halfS in new[] { 1000, 25, 1 })
        {
            await page.DragAsync(SpikeS - halfS, SpikeS + halfS);
            await page.WaitForPlotAsync("traces", $"Math.abs(layout.xaxis.range[0] - {SpikeS}) < 1.1 * {halfS}");
        }

        await page.WaitForPlotAsync("traces", "data.some(each => each.mode === 'markers' && each.y.includes(0.05))");
        await page["#drags :text('Pan')"].ClickAsync();
        await page.WaitForPlotAsync("traces", "layout.dragmode === 'pan'");
        await page.DragAsync(SpikeS, SpikeS - 0.5);
        await page.WaitForPlotAsync("traces", $"Math.abs(layout.xaxis.range[0] - {SpikeS} + 0.5) < 0.1");
        var range = await page.ReadPlotAsync<double[]>("traces", "layout.xaxis.range");

        await using var linked = await OpenAsync(new Uri(page.Page.Url).Query);
        await linked.WaitForAsync("#traces .remark", "Every sample");
        var (x, y) = await linked.PlaceOfAsync(SpikeS);
        await linked.Page.Mouse.MoveAsync(x, y);
        await linked.WaitForAsync("#traces .readout output", "50.00 mV");

        var local = night.StartUtc.AddSeconds(SpikeS).AddHours(5.5).TimeOfDay;
        var shown = TimeSpan.Parse(await linked["#traces .at"].InnerTextAsync(), CultureInfo.InvariantCulture);
        Assert.InRange(Math.IEEERemainder((shown - local).TotalSeconds, 86_400), -0.01, 0.01);
        Assert.Equal(range, await linked.ReadPlotAsync<double[]>("traces", "layout.xaxis.range"));
        Assert.Empty(page.Faults.Concat(linked.Faults));
    }

    [FactNeeding(Needs.Chromium)]
    public async Task A_thermometer_shows_its_value_and_is_laid_over_a_detector_in_volts_or_in_kelvins()
    {
        await using var page = await OpenAsync($"?signal=A&from={SpikeS - 5}&to={SpikeS + 5}");
        await page.WaitForAsync("#fields output", "0.29000 K");

        await page["#overlay"].SelectOptionAsync("T");
        await page.WaitForPlotAsync("traces", "layout.yaxis2?.overlaying === 'y' && data.at(-1).y[0] === 0.29");
        var peakV = await page.ReadPlotAsync<double>("traces", "Math.max(...data[0].y)");
        await page["#toolbar :text('Kelvins')"].ClickAsync();
        await page.WaitForPlotAsync("traces", "layout.yaxis.ticksuffix === 'K'");

        Assert.Equal(0.05, peakV);
        Assert.Equal(0.025, await page.ReadPlotAsync<double>("traces", "Math.max(...data[0].y)"), 1e-9);
        Assert.Matches("overlay=T&.*unit=K", page.Page.Url);
        Assert.Empty(page.Faults);
    }

    [FactNeeding(Needs.Chromium)]
    public async Task A_spectrum_has_its_model_and_its_NET_beside_an_earlier_run_or_a_frozen_one()
    {
        async Task<double[]> LevelsAsync(LivePage page) => await page.ReadPlotAsync<double[]>(
            "spectra", $"data.map(each => each.y.toSorted((a, b) => a - b)[each.y.length >> 1] / {NetKPerRootHz})");
        await using var page = await OpenAsync("?signal=A&unit=K");
        await page.WaitForAsync("#headline", "Not growing: no frames lost");

        // In the order of drawing: the reference, the measured spectrum, the NET and the model.
        await page.WaitForPlotAsync(
            "spectra", "/A · NET 1[56]. µK.*A reference · NET 3/.test(layout.annotations[0].text)");
        Assert.Equal([2, 1, 1, 1], (await LevelsAsync(page)).Select(level => Math.Round(level * 4) / 4));

        await page["#freeze"].ClickAsync();
        await page.Page.ReloadAsync();
        await page["#channels [value=B]"].ClickAsync();
        await page.WaitForPlotAsync("spectra", "/B · NET.*A reference · NET 1[56]/.test(layout.annotations[0].text)");

        Assert.Contains("frozen", await page["#reference :checked"].TextContentAsync(), StringComparison.Ordinal);
        Assert.Empty(page.Faults);
    }

    [FactNeeding(Needs.Chromium)]
    public async Task A_spectrum_that_a_spreadsheet_saved_again_loads_as_a_reference_and_another_file_is_refused()
    {
        await using var page = await OpenAsync("?signal=A&ref=none");
        await page.WaitForAsync("#headline", "Not growing: no frames lost");
        await page.WaitForPlotAsync("spectra", "data.length === 2");
        var saved = await page.SaveAsync("#spectra", "CSV");

        var again = File.ReadAllText(saved).Replace(',', ';').Replace('.', ',').ReplaceLineEndings("\r\n");
        await File.WriteAllTextAsync($"{saved}.csv", again, Encoding.UTF8);
        await page["#file"].SetInputFilesAsync($"{saved}.csv");
        await page.WaitForPlotAsync("spectra", "data.length === 3");
        await page["#file"].SetInputFilesAsync(Path.Combine(night.Run, "format"));
        await page.WaitForAsync("#spectra .remark", "format is no reference: its first column is not frequency_hz");

        var column = File.ReadLines(saved).Skip(1).Select(line => line.Split(',')[1]).Where(cell => cell != "");
        var drawn = await page.ReadPlotAsync<double[]>("spectra", "data[0].y");
        Assert.Equal(column.Select(Number), drawn, (expected, actual) => Math.Abs(actual / expected - 1) < 1e-12);
    }

    [FactNeeding(Needs.Chromium)]
    public async Task Each_plot_is_saved_as_PNG_SVG_and_CSV()
    {
        await using var page = await OpenAsync("?signal=A&from=100&to=160");
        var tables = new Dictionary<string, string[][]>();

        foreach (var card in new[] { "traces", "spectra", "sonogram", "pair", "pair-spectra" })
        {
            await page[$"#{card}"].ScrollIntoViewIfNeededAsync();
            await page.WaitForPlotAsync(card, "true");
            var png = await File.ReadAllBytesAsync(await page.SaveAsync($"#{card}", "PNG"));
            var svg = XDocument.Load(await page.SaveAsync($"#{card}", "SVG")).Root!;
            tables[card] = [.. File.ReadLines(await page.SaveAsync($"#{card}", "CSV")).Select(row => row.Split(','))];

            Assert.Equal("PNG"u8, png.AsSpan(1, 3));
            Assert.Equal(2 * (int)svg.Attribute("width")!, BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(16)));
            Assert.Matches(@"Frequency \(Hz\)|UTC\+5\.5", svg.Value);
            Assert.True(tables[card].Length > 50, card);
        }

        Assert.Equal(["time_s", "unix_time_s", "A (V)"], tables["traces"][0]);
        Assert.Equal(night.Volts[2000..3201], tables["traces"][1..].Select(row => Number(row[2])));
        Assert.Equal((night.StartUtc - DateTime.UnixEpoch).TotalSeconds + 100, Number(tables["traces"][1][1]), 1e-3);

        // Half the sum plus half the difference is A, here in kelvins.
        Assert.Equal(night.Volts[2000] / 2, tables["pair"][1][2..].Sum(Number), 1e-12);
        Assert.Empty(page.Faults);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private async Task<LivePage> OpenAsync(string query = "") =>
        await LivePage.OpenAsync(chromium, await night.View.UrlAsync(), query);

    public sealed class Night : IDisposable
    {
        private readonly TempFolder _temp = new();

        public Night()
        {
            using (var run = TestRuns.Cryostat(Run))
            using (var earlier = TestRuns.Cryostat(_temp["earlier"]))
            {
                Volts = run.Add(seconds: 12 * 3600, spikeAt: (int)(SpikeS * TestRuns.RateHz));
                earlier.Add(seconds: 1000, rmsV: 2e-3);
            }

            StartUtc = LinkRecord.Read(Run)!.StartedUtc;
            View = Tool.Start("view", Run, "--reference", _temp["earlier"]);
        }

        public string Run => _temp["night"];

        public double[] Volts { get; }

        public DateTime StartUtc { get; }

        public ChildProcess View { get; }

        public void Dispose()
        {
            View.Dispose();
            _temp.Dispose();
        }
    }
}
