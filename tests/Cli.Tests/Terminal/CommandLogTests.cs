using System.Net;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;
using PolActors.Cli.Terminal;
using PolActors.Cli.Tests.Mapping;
using PolActors.Protocols.Hosting;

namespace PolActors.Cli.Tests.Terminal;

public sealed class CommandLogTests(SimulatedRun run) : IClassFixture<SimulatedRun>, IDisposable
{
    private const string Time = @"(?m)^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z ";

    private readonly TempFolder _folder = new();

    private string Log => _folder["log"];

    [Fact]
    public async Task The_file_gets_each_commands_cause_with_its_stack_and_the_terminal_one_line()
    {
        (await Tool.RunAsync("ports", "--log", Log)).AssertExit();
        var refused = await Tool.RunAsync("fit", "transfer", _folder["no {such}.csv"], "--log", Log);

        refused.AssertRefused("no {such}.csv");
        Assert.Single(refused.Error.TrimEnd().Split('\n'));
        Assert.Matches($"{Time}information .*polactors ports", File.ReadAllText(Log));
        Assert.Matches($@"{Time}error .*\n +.*InputException: .*no {{such}}\.csv(.*\n)+? +at ", File.ReadAllText(Log));
    }

    [Fact]
    public async Task Verbose_prints_what_the_actors_and_Akka_do_and_leaves_the_results_alone()
    {
        string[] map = ["map", run.Path, "--nside", "32", "--out", _folder["map"], "--local-nodes", "1"];

        var result = await Tool.RunAsync([.. map, "--verbose", "--log", Log]);

        Assert.Matches($"{Time}information PolActors.Actors.Solving.SolveCoordinator: ", result.Error);
        Assert.Matches($"{Time}information Akka.*Cluster Node", result.Error);
        Assert.DoesNotMatch(Time + "|INFO", result.Output);
        Assert.Single(result.Error.Split('\n'), line => line.Contains("nodes can join", StringComparison.Ordinal));
        Assert.Matches($"{Time}.*nodes can join", File.ReadAllText(Log));
        Assert.Matches($@"{Time}.*process \d+: working on", File.ReadAllText(Log));
    }

    [Fact]
    public async Task The_token_of_a_page_is_not_logged()
    {
        const string Token = "0123456789abcdefghij";
        using (var log = new CommandLog(TextWriter.Null, isVerbose: false, Log))
        {
            await using var server = await WebServer.StartAsync(
                new(ListenAddress.AnyLoopbackPort, token: new(Token, "test")) { Logs = log.Factory },
                HttpProtocols.Http1,
                app => app.Use(_ => _ => throw new InvalidOperationException("a bug in a panel")));
            using var client = new HttpClient();

            var answer = await client.GetAsync($"{server.Url}/?token={Token}");

            Assert.Equal(HttpStatusCode.InternalServerError, answer.StatusCode);
        }

        Assert.Contains("a bug in a panel", File.ReadAllText(Log), StringComparison.Ordinal);
        Assert.DoesNotContain(Token, File.ReadAllText(Log), StringComparison.Ordinal);
    }

    [Fact]
    public void With_no_option_the_terminal_gets_each_of_our_own_warnings_once()
    {
        using var terminal = new StringWriter { NewLine = "\n" };
        using (var log = new CommandLog(terminal, isVerbose: false, path: null))
        {
            var (ours, akka) = (log.CreateLogger("PolActors.X"), log.CreateLogger("Akka.X"));
            Array.ForEach([ours, akka, ours], logger => logger.Write(LogLevel.Warning, "tried \e[2Jagain"));
            akka.Write(LogLevel.Warning, "gated");
            ours.Write(LogLevel.Information, "a step");
        }

        Assert.Equal("warning: tried ?[2Jagain\n", terminal.ToString());
    }

    [Fact]
    public void A_users_text_cannot_pass_for_an_entry()
    {
        using (var log = new CommandLog(TextWriter.Null, isVerbose: false, Log))
        {
            log.Shown.Write(LogLevel.Information, "a name\r2026-01-01T00:00:00.000Z error\n2026");
        }

        Assert.Single(File.ReadAllLines(Log), line => line.StartsWith('2'));
    }

    [Fact]
    public async Task A_log_that_cannot_be_opened_is_refused() =>
        (await Tool.RunAsync("ports", "--log", _folder.Path)).AssertRefused("--log cannot write here");

    [FactNeeding(Needs.Linux)]
    public async Task A_full_disk_costs_the_log_and_not_the_command()
    {
        var result = (await Tool.RunAsync("ports", "--log", "/dev/full")).AssertExit();

        Assert.Contains("warning: the log cannot be written", result.Error, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();
}
