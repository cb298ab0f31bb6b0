using System.Net;
using System.Text.Json.Nodes;
using PolActors.Cli.Tests;
using PolActors.Storage.Runs;

namespace PolActors.Web.Tests.Live;

/// <summary>The server, as a script meets it.</summary>
public sealed class RouteTests : IDisposable
{
    private readonly TempFolder _temp = new();

    public RouteTests()
    {
        using var run = TestRuns.Cryostat(Run, "[[alarm]]\nfield = 'T'\nmin = 0.3\n");
        run.Add(seconds: 600, spikeAt: 5000);
        run.AppendLost(3);
    }

    private string Run => _temp["run"];

    public void Dispose() => _temp.Dispose();

    [FactNeeding(Needs.PrometheusClient)]
    public async Task The_API_and_the_metrics_give_the_same_figures_and_Prometheus_reads_them()
    {
        using var view = Tool.Start("view", Run);
        using var client = new HttpClient { BaseAddress = await view.UrlAsync() };

        var status = await AnalysedAsync(client);
        var metrics = await Python.JsonAsync<Dictionary<string, double>>(
            """
            import json, sys
            from prometheus_client.parser import text_string_to_metric_families as parse
            samples = [each for family in parse(open(sys.argv[1]).read()) for each in family.samples]
            print(json.dumps({" ".join([each.name, *each.labels.values()]): each.value for each in samples}))
            """,
            _temp.Write("metrics", await client.GetStringAsync("metrics")));

        var channel = status["channels"]!["A"]!;
        Assert.Equal("good 1 0", $"{channel["state"]} {channel["glitches"]} {channel["knee_hz"]}");
        Assert.Equal(1, (double)channel["white_per_rthz"]! / (1e-3 / Math.Sqrt(TestRuns.RateHz / 2)), 0.03);
        Assert.Equal((double)channel["white_per_rthz"]! / 2, (double)channel["net_k_per_rthz"]!, 1e-12);
        Assert.Equal("""{"T":{"value":0.29,"unit":"K"}}""", status["fields"]!.ToJsonString());
        Assert.Equal("T", (string)Assert.Single(status["alarms"]!.AsArray())!["field"]!);
        Assert.Equal((12_000, 3), (metrics["polactors_frames_received_total"], metrics["polactors_frames_lost_total"]));
        Assert.Equal((0.29, 2), (metrics["polactors_field_value T K"], metrics["polactors_verdict"]));
        Assert.Equal(1, metrics["polactors_channel_net_k_per_rthz A"] / (double)channel["net_k_per_rthz"]!, 0.01);
    }

    [Fact]
    public async Task Other_names_other_sites_and_senseless_queries_are_refused()
    {
        using var view = Tool.Start("view", Run);
        using var client = new HttpClient { BaseAddress = await view.UrlAsync() };
        async Task<HttpStatusCode> AskAsync(string path, string? note = null, params (string, string)[] headers)
        {
            using var request = new HttpRequestMessage(note is null ? HttpMethod.Get : HttpMethod.Post, path);
            request.Content = note is null ? null : new StringContent(note);
            Array.ForEach(headers, header => request.Headers.Add(header.Item1, header.Item2));
            using var response = await client.SendAsync(request);
            return response.StatusCode;
        }

        foreach (var path in new[] { "panels/maps", "api/channels", "metrics" })
        {
            Assert.Equal(HttpStatusCode.Forbidden, await AskAsync(path, null, ("Host", "other.invalid")));
            Assert.Equal(HttpStatusCode.Forbidden, await AskAsync(path, null, ("Sec-Fetch-Site", "cross-site")));
        }

        string[] senseless =
        [
            "panels/traces?span=NaN", "panels/traces?channels=-1", "panels/traces?channels=0,0,0,0,0,0,0,0,0",
            "panels/maps?nside=48", "api/traces", "api/traces?signal=Z", "api/traces?signal=A&from=2&to=1",
            "api/spectra?signal=A&from=NaN", "api/traces?signal=A&bins=0", "api/traces?signal=T&pair=1",
        ];
        foreach (var path in senseless)
        {
            Assert.Equal((path, HttpStatusCode.BadRequest), (path, await AskAsync(path)));
        }

        Assert.Equal(HttpStatusCode.Forbidden, await AskAsync("notes", "x", ("Origin", "http://other.invalid")));
        Assert.Equal(HttpStatusCode.BadRequest, await AskAsync("notes", " "));
        Assert.Equal(HttpStatusCode.NoContent, await AskAsync("notes?end=2", "lamp on", ("Host", "localhost:9")));
        Assert.Equal(2 * TestRuns.RateHz, Assert.Single(RunNotes.Read(Run)).Sample);
        Assert.Equal(HttpStatusCode.OK, await AskAsync("panels/spectra?span=0&end=1e300&channels=99"));
        foreach (var plot in new[] { "traces", "spectra", "sonogram" })
        {
            Assert.Equal(HttpStatusCode.OK, await AskAsync($"api/{plot}?signal=A&unit=K&from=1e300&to=1e301"));
        }

        (await Tool.RunAsync("view", Run, "--serve", "0.0.0.0:0")).AssertRefused("TLS");
        (await Tool.RunAsync("view", _temp["none"])).AssertRefused("no such folder");
    }

    [Fact]
    public async Task The_API_and_the_metrics_need_the_token()
    {
        using var view = Tool.Start("view", Run, "--token-file", _temp.Write("token", new string('k', 32)));
        using var client = new HttpClient { BaseAddress = await view.UrlAsync() };

        foreach (var path in new[] { "api/channels", "metrics" })
        {
            client.DefaultRequestHeaders.Authorization = null;
            using var refused = await client.GetAsync(path);
            client.DefaultRequestHeaders.Authorization = new("Bearer", new string('k', 32));

            Assert.Equal(HttpStatusCode.Unauthorized, refused.StatusCode);
            Assert.Contains("frames_lost", await client.GetStringAsync(path), StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("notes.json", "notes")]
    [InlineData("link.json", "health")]
    [InlineData("instrument.toml", "health maps")]
    public async Task A_damaged_side_file_is_explained_in_its_own_panels_and_costs_no_other(string file, string panels)
    {
        var path = _temp.Write($"run/{file}", "{[");
        using var view = Tool.Start("view", Run);
        using var client = new HttpClient { BaseAddress = await view.UrlAsync() };
        await AnalysedAsync(client);
        (string Panel, string Text)[] sound =
        [
            ("health", "Not growing"), ("channels", "0.29"), ("notes", ""), ("traces", "<svg"), ("spectra", "<svg"),
            ("pair", "<svg"), ("maps", "instrument.toml"),
        ];

        foreach (var (name, text) in sound)
        {
            var markup = await client.GetStringAsync($"panels/{name}");
            Assert.Contains(text, markup, StringComparison.Ordinal);
            Assert.Equal(panels.Split(' ').Contains(name), markup.Contains($"{file}:1", StringComparison.Ordinal));
        }

        using var added = await client.PostAsync("notes", new StringContent("lamp on"));
        Assert.Equal((panels != "notes", "{["), (added.IsSuccessStatusCode, await File.ReadAllTextAsync(path)));
    }

    /// <summary>The server holds each request until the actors have reported, or for a few seconds.</summary>
    private static async Task<JsonNode> AnalysedAsync(HttpClient client)
    {
        using var deadline = new CancellationTokenSource(ChildProcess.Timeout);
        while (true)
        {
            var status = JsonNode.Parse(await client.GetStringAsync("api/channels", deadline.Token))!;
            if ((double)status["run"]!["analysed_seconds"]! >= 600)
            {
                return status;
            }
        }
    }
}
