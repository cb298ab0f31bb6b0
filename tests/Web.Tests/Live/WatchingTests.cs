using System.Text.RegularExpressions;
using Microsoft.Playwright;
using PolActors.Cli.Tests;
using PolActors.Storage.Runs;

namespace PolActors.Web.Tests.Live;

/// <summary>The page while things happen: recordings, alarms, benches, and one run after another.</summary>
public sealed class WatchingTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private const string Markup = TestRuns.Markup;

    private readonly TempFolder _temp = new();

    private string Run => _temp["run"];

    public void Dispose() => _temp.Dispose();

    [FactNeeding(Needs.Chromium, Needs.Linux)]
    public async Task A_recording_is_watched_from_before_its_first_frame_through_a_lost_link_to_after_its_end()
    {
        using var board = Tool.Start("emulate", "--pty", _temp["port"], "--speed", "20");
        await board.WaitForLineAsync(_temp["port"]);
        await board.SignalAsync("STOP");
        using var acquire = Tool.Start("acquire", "--serial", _temp["port"], "--out", Run, "--serve", "127.0.0.1:0");
        await using var page = await LivePage.OpenAsync(chromium, await acquire.UrlAsync());
        await page.WaitForAsync("#headline", "Waiting for the first frame");

        await board.SignalAsync("CONT");
        await page.Page.GetByText(new Regex("^Recording: .*frames? lost")).WaitForAsync();
        await page["#maps-card"].ScrollIntoViewIfNeededAsync();
        await page["#maps figure:nth-of-type(3) image"].First.WaitForAsync();
        await board.SignalAsync("STOP");
        await page.WaitForAsync("#verdict[data-level=bad]", "No frames for");

        Assert.True(await page.Page.EvaluateAsync<bool>("scrollY > 200"));
        Assert.True(await page.IsInSightAsync("#headline, #follow"));
        Assert.StartsWith("⛔ No frames", await page.Page.TitleAsync(), StringComparison.Ordinal);
        Assert.StartsWith("PNG", File.ReadAllText(await page.SaveAsync("#maps", "PNG"))[1..], StringComparison.Ordinal);
        var table = await File.ReadAllLinesAsync(await page.SaveAsync("#maps-card header", "CSV"));
        Assert.Equal("nside,nested_pixel,ra_deg,dec_deg,i_k,q_k,u_k,hits", table[0]);
        Assert.All(table[1..].DefaultIfEmpty(""), row => Assert.Matches(@"^\d+,\d+,[\d.]+,-[\d.]+(,[^,]+){4}$", row));
        Assert.Empty(page.Faults);

        await acquire.SignalAsync("INT");
        (await acquire.WaitForExitAsync()).AssertExit();
        await page.WaitForAsync("#headline", "No answer from PolActors");
    }

    [FactNeeding(Needs.Chromium)]
    public async Task An_alarm_is_on_the_page_in_its_title_on_the_terminal_and_in_the_run()
    {
        using (var warming = TestRuns.Cryostat(_temp["source"], "[[alarm]]\nfield = 'T'\nmax = 0.31\nfor_s = 10\n"))
        {
            warming.Add(seconds: 60);
            warming.Add(seconds: 60, kelvin: 0.32);
        }

        using var board = Tool.Start("emulate", "--replay", _temp["source"], "--grpc", "127.0.0.1:0", "--speed", "max");
        using var acquire =
            Tool.Start("acquire", "--grpc", $"{await board.UrlAsync()}", "--out", Run, "--serve", "127.0.0.1:0");
        await using var page = await LivePage.OpenAsync(chromium, await acquire.UrlAsync());

        await page.WaitForAsync("#verdict[data-level=bad]", "Alarm on T");
        await page.WaitForAsync("#fields .alarmed output", "0.32000 K");
        await page.WaitForAsync("#notes .alarm", "T is 0.32 K, above 0.31 K");
        await acquire.WaitForLineAsync("alarm: T is 0.32 K, above 0.31 K (at 70 s)");

        Assert.StartsWith("⛔ Alarm on T", await page.Page.TitleAsync(), StringComparison.Ordinal);
        Assert.Equal(70 * TestRuns.RateHz, Assert.Single(RunNotes.Read(Run)).Sample);
    }

    [FactNeeding(Needs.Chromium)]
    public async Task A_focal_plane_of_256_fits_the_first_screen_keeps_its_places_and_shows_text_as_text()
    {
        using var writer = TestRuns.FocalPlane(Run);
        using var view = Tool.Start("view", Run);
        await using var page = await LivePage.OpenAsync(chromium, await view.UrlAsync());
        Task<double[][]> PlacesAsync() => page["#channels button"].EvaluateAllAsync<double[][]>(
            "all => all.map(each => [each.offsetLeft, each.offsetTop])");
        await page.WaitForAsync("#headline", "Not growing: no frames lost, 1 channel dead");
        await page.WaitForPlotAsync("traces", "true");
        var places = await PlacesAsync();

        Assert.True(await page.IsInSightAsync("#headline, #channels button, #traces .plot, #spectra .plot"));
        Assert.Equal(256, places.Length);
        Assert.True(places[2][0] > places[0][0] && places[2][1] == places[0][1], "x is to the right");
        Assert.True(places[32][1] < places[0][1] && places[32][0] == places[0][0], "y is up");

        writer.AppendLost(3);
        writer.Flush();
        await page.WaitForAsync("#headline", "3 frames lost");
        await page["#search"].FillAsync("dead");
        await page["#channels button:not(.unmatched)"].ClickAsync();
        await page["#channels [value=C200]"].ClickAsync(new() { Modifiers = [KeyboardModifier.Shift] });
        await page["#note input"].FillAsync(Markup);
        await page["#note input"].PressAsync("Enter");
        await page.WaitForAsync("#traces .annotation", Markup);
        await page["#pair"].ScrollIntoViewIfNeededAsync();
        await page.WaitForAsync("#pair .readout", "(C7 − C200) / 2");

        var note = Assert.Single(RunNotes.Read(Run));
        Assert.Equal((603, Markup), (note.Sample, note.Text));
        Assert.Contains(Markup, await page["#warnings"].TextContentAsync(), StringComparison.Ordinal);
        Assert.Equal(places, await PlacesAsync());
        Assert.Equal(0, await page["img"].CountAsync());
        Assert.Empty(page.Faults);
    }

    [FactNeeding(Needs.Chromium)]
    public async Task A_phone_shows_it_all_in_one_column_with_the_verdict_in_sight()
    {
        TestRuns.FocalPlane(Run).Dispose();
        using var view = Tool.Start("view", Run);
        await using var page = await LivePage.OpenAsync(chromium, await view.UrlAsync(), isPhone: true);
        await page.WaitForAsync("#headline", "1 channel dead");
        Assert.True(await page.IsInSightAsync("#channels button"));

        await page["#channels [value=C100]"].TapAsync();
        await page["#traces"].ScrollIntoViewIfNeededAsync();
        await page.WaitForAsync("#traces .readout", "C100");
        await page["#moves [aria-label='Zoom in']"].TapAsync();
        await page.WaitForPlotAsync("traces", "layout.xaxis.range[0] === 5");
        await page["#maps-card"].ScrollIntoViewIfNeededAsync();

        Assert.True(await page.IsInSightAsync("#headline"));
        Assert.Equal(375, await page.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(page.Faults);
    }

    [FactNeeding(Needs.Chromium, Needs.Linux)]
    public async Task The_page_changes_over_to_the_next_run_on_its_port_and_a_note_begun_before_goes_to_neither()
    {
        using var first = TestRuns.Cryostat(_temp["first"]);
        using var second = TestRuns.Cryostat(_temp["second"]);
        first.Add(seconds: 30);
        var volts = second.Add(seconds: 10, kelvin: 4.2);
        using var view = Tool.Start("view", _temp["first"]);
        var url = await view.UrlAsync();
        await using var page = await LivePage.OpenAsync(chromium, url, "?signal=A&from=20&to=25");
        await page.WaitForPlotAsync("traces", "layout.xaxis.range[1] === 25");
        await page["#note input"].FillAsync("lamp on");

        await view.SignalAsync("INT");
        await view.WaitForExitAsync();
        using var next = Tool.Start("view", _temp["second"], "--serve", url.Authority);
        await page.WaitForAsync("#name", "second");
        await page.WaitForAsync("#fields output", "4.2000 K");
        await page.WaitForPlotAsync("traces", "layout.xaxis.range[1] === 10");
        await page["#add-note"].ClickAsync();
        await page.WaitForAsync("#note-problem", "meant for another run");

        Assert.Equal(volts, await page.ReadPlotAsync<double[]>("traces", "data[0].y.slice(0, 200)"));
        Assert.EndsWith("second", await page.Page.TitleAsync(), StringComparison.Ordinal);
        Assert.Empty(RunNotes.Read(_temp["first"]).Concat(RunNotes.Read(_temp["second"])));
    }

    [FactNeeding(Needs.Chromium, Needs.Linux)]
    public async Task A_bench_is_watched_step_by_step_and_its_verdict_stays_when_it_has_ended()
    {
        const string Step = "[[step]]\nkind = 'noise'\nsettle_s = 0\n";
        var plan = _temp.Write(
            "plan.toml",
            $"{Step}name = 'open'\nseconds = 30\nprompt = 'Open.'\n{Step}name = 'capped'\nseconds = 36000\n");
        using var board = Tool.Start("emulate", "--instrument", "pair", "--grpc", "127.0.0.1:0", "--speed", "30");
        using var bench = Tool.Start(
            "bench", plan, "--grpc", $"{await board.UrlAsync()}", "--out", _temp["bench"], "--serve", "127.0.0.1:0");
        await using var page = await LivePage.OpenAsync(chromium, await bench.UrlAsync());
        await page.WaitForAsync("#step", "Step 1 of 2: open");

        await bench.Input.WriteLineAsync();
        await page.WaitForAsync("#step", "Step 2 of 2: capped");
        await page.WaitForAsync("#channels [value=A1]", "K/√Hz");
        await page.WaitForPlotAsync("traces", "data[0].y.length > 100");
        await bench.SignalAsync("INT");
        await bench.WaitForExitAsync();
        await page.WaitForAsync("#headline", "PolActors has ended");

        Assert.Equal("bench/02-noise", await page["#name"].InnerTextAsync());
        Assert.StartsWith("Bench ABORTED", await page["#headline"].InnerTextAsync(), StringComparison.Ordinal);
    }
}
