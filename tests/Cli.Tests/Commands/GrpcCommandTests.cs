using System.Globalization;
using PolActors.Mapping.Results;
using PolActors.Protocols.Rpc;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Commands;

/// <summary>gRPC between real processes, ours and Python's.</summary>
public sealed class GrpcCommandTests : IDisposable
{
    private const string AnyPort = "127.0.0.1:0";

    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task With_TLS_and_the_token_the_run_is_what_simulate_writes_and_without_there_is_none()
    {
        var (pem, token) = (_folder.Write("pem", TestCertificate.CreatePem()), _folder.Write("token", new('a', 16)));
        using var board = Tool.Start(
            "emulate", "--grpc", AnyPort, "--certificate", pem, "--token-file", token,
            "--speed", "max", "--seconds", "360");
        string[] acquire = ["acquire", "--grpc", await UrlAsync(board, "emulating"), "--out", Run, "--seconds", "360"];

        (await Tool.RunAsync([.. acquire, "--wait-for-port", "0", "--token-file", token])).AssertRefused("--trust");
        (await Tool.RunAsync(
            [.. acquire, "--wait-for-port", "0", "--trust", pem, "--token-file", _folder.Write("wrong", new('b', 16))]))
            .AssertRefused("wants its token");
        (await Tool.RunAsync([.. acquire, "--trust", pem, "--token-file", token])).AssertExit();

        (await board.WaitForExitAsync()).AssertExit();
        var direct = _folder["direct"];
        (await Tool.RunAsync("simulate", "--out", direct, "--hours", "0.1")).AssertExit();
        SameRun.AssertEqualExceptRigColumns(direct, Run);
    }

    [FactNeeding(Needs.Unix, Needs.GrpcTools, Needs.Numpy)]
    public async Task The_Python_board_is_recorded_driven_and_restarted_and_the_Python_client_reads_the_recording()
    {
        (await ChildProcess.RunAsync(
            Python.Path, "-m", "grpc_tools.protoc", "-I", Path.Combine(Repository.Root, "src", "Protocols", "Rpc"),
            $"--python_out={_folder.Path}", $"--grpc_python_out={_folder.Path}", "board.proto")).AssertExit();
        using var board = StartPython("board.py", "0");
        var url = await UrlAsync(board, "serving");
        using var acquire = Tool.Start("acquire", "--grpc", url, "--out", Run, "--serve-grpc", AnyPort);
        using var client = StartPython(
            "client.py", new Uri(await UrlAsync(acquire, "serving gRPC")).Authority, "--first-sample", "0");
        await client.WaitForLineAsync("sample,RAMP,SINE,LAMP");

        await new GrpcSource(BoardAddress.Parse(url)).SetAsync(new(Column: 2, Sample: 0, Value: 2.5), default);
        await client.WaitForLineAsync(",2.5");
        await board.SignalAsync("KILL");
        await board.WaitForExitAsync();
        using var restarted = StartPython("board.py", $"{new Uri(url).Port}");
        await acquire.WaitForLineAsync("arriving again");
        await acquire.SignalAsync("INT");

        (await acquire.WaitForExitAsync()).AssertExit();
        var link = LinkRecord.Read(Run)!;
        Assert.Equal((1, 1), (link.Reconnects, link.Resets.Count));
        using var run = Dirfile.Open(Run);
        var ramp = new double[link.SampleCount];
        run.Read("RAMP", 0, ramp);
        Assert.Equal(0, ramp[link.Resets[0]]);
        var rows = (await client.WaitForExitAsync()).AssertExit().Output.TrimEnd().Split('\n')[1..]
            .Select(line => line.Split(','))
            .Select(cells => Array.ConvertAll(cells, cell => double.Parse(cell, CultureInfo.InvariantCulture)));
        Assert.Equal(link.FramesReceived, rows.Count());
        Assert.All(rows, row => Assert.Equal(ramp[(int)row[0]], row[1]));
        Assert.All(rows, row => Assert.Equal(Math.Sin(2 * Math.PI * row[1] / 1000), row[2], 1e-9));
    }

    [Theory]
    [InlineData("acquire --out run", "--serial PORT or --grpc URL")]
    [InlineData("acquire --out run --grpc ftp://127.0.0.1:1", "not a board's URL")]
    [InlineData("emulate --grpc 127.0.0.1", "not HOST:PORT")]
    public async Task Bad_input_is_refused(string line, string phrase) =>
        (await Tool.RunAsync(line.Split())).AssertRefused(phrase);

    private static async Task<string> UrlAsync(ChildProcess server, string text) =>
        (await server.WaitForLineAsync(text)).Split()[^1];

    // Beside the generated modules, where Python looks first.
    private ChildProcess StartPython(string script, params string[] arguments)
    {
        File.Copy(Path.Combine(Repository.Root, "hil", "python", script), _folder[script], overwrite: true);
        return ChildProcess.Start(Python.Path, [_folder[script], .. arguments]);
    }
}
