using System.Diagnostics;
using PolActors.Cli.Terminal;
using PolActors.Cli.Tests.Releases;
using PolActors.Emulator.Links;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Output;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Platforms;

/// <summary>Takes, on any system, the paths that Windows and macOS depend on.</summary>
public sealed class PlatformTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task With_no_pty_the_demo_records_over_gRPC_and_maps()
    {
        var (instrument, sky) = (FirstRelease.PathOf("survey.toml"), FirstRelease.PathOf("map", "map.fits"));

        (await RunWithNoPtyAsync("demo", "--instrument", instrument, "--sky", sky, "--out", _folder.Path)).AssertExit();

        var link = LinkRecord.Read(_folder["run"])!;
        Assert.StartsWith("http://127.0.0.1:", link.Source, StringComparison.Ordinal);
        Assert.Equal((4 * 3600, 0), (link.FramesReceived, link.FramesLost));
        Assert.True(File.Exists(_folder["map.fits"]));
    }

    [Fact]
    public async Task With_no_pty_the_emulator_names_the_other_links() =>
        (await RunWithNoPtyAsync("emulate", "--instrument", "pair", "--pty", _folder["port"])).AssertRefused("--grpc");

    [Theory]
    [InlineData(3, "old and long")]
    [InlineData(int.MaxValue, "new")]
    public void A_file_that_a_reader_holds_is_still_replaced(int refusals, string seenByReader)
    {
        var (draft, path) = (_folder.Write("draft", "new"), _folder.Write("link.json", "old and long"));
        using var reader = new StreamReader(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));

        FileReplacement.Replace(draft, path, () =>
        {
            File.Move(path, refusals-- > 0 ? throw new UnauthorizedAccessException() : _folder["old"]);
            File.Move(draft, path);
        });

        Assert.Equal((seenByReader, "new", false), (reader.ReadToEnd(), File.ReadAllText(path), File.Exists(draft)));
    }

    [Fact]
    public void Field_names_suit_file_systems_that_ignore_case_and_reserve_devices()
    {
        string[] wanted = ["a", "A", "Nul", "com1", "LPT²", "CONIN$", "x:y", "z."];

        Assert.Equal(
            ["a", "A_2", "Nul_", "com1_", "LPT²_", "CONIN$_", "x_y", "z_"], wanted.Select(new FieldNamer().Claim));
    }

    private static async Task<ProcessResult> RunWithNoPtyAsync(params string[] arguments)
    {
        using var tool = new ChildProcess(
            new ProcessStartInfo("dotnet", [typeof(ExitStatus).Assembly.Location, .. arguments])
            {
                Environment = { [PseudoTerminal.OffVariable] = "1" },
            });
        return await tool.WaitForExitAsync();
    }
}
