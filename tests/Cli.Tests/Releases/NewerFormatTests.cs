using System.Text;
using PolActors.Bench.Plans;
using PolActors.Bench.Procedures;
using PolActors.Bench.Results;
using PolActors.Emulator.Faults;
using PolActors.Emulator.Replay;
using PolActors.Readout;
using PolActors.Storage.Fits;
using PolActors.Storage.Inputs;
using PolActors.Storage.Instruments;
using PolActors.Storage.Maps;
using PolActors.Storage.Numpy;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Releases;

/// <summary>A newer file may have any shape, so its version is what the message must be about.</summary>
public sealed class NewerFormatTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_reader_of_a_run_refuses_a_newer_one()
    {
        var link = _folder.Write("link.json", """{"frames_received": [{"run_format": 1}], "run_format": 99}""");

        AssertRefused(link, () => LinkRecord.Read(_folder.Path));
        AssertRefused(link, () => Input.Open(_folder.Path));
        AssertRefused(link, () => RunStreams.Open(_folder.Path));
        AssertRefused(link, () => GrowingRun.Open(_folder.Path));
        AssertRefused(link, () => ReplayedBoard.Open(_folder.Path));
    }

    [Theory]
    [InlineData("")]
    [InlineData("""{"run_format": "one"}""")]
    public void A_damaged_link_record_does_not_lock_the_samples_away(string link)
    {
        _folder.Write("link.json", link);
        _folder.Write("format", "A RAW UINT8 1\n");
        _folder.Write("A", "abc");

        using var run = StoredRun.Open(_folder.Path);

        Assert.Equal(3, run.FrameCount);
    }

    [Fact]
    public void Newer_notes_results_and_sessions_are_refused()
    {
        AssertRefused(
            _folder.Write("notes.json", """{"notes_format": 99}"""), () => RunNotes.Add(_folder.Path, "lamp on", 0));
        AssertRefused(
            _folder.Write("results.json", """{"results_format": 99}"""), () => ResultsFile.ReadEarlier(_folder.Path));
        AssertRefused(
            _folder.Write("runs/session.json", """{"session_format": 99}"""), () => SessionRecord.Read(_folder.Path));
    }

    [Fact]
    public void Newer_instruments_plans_and_fault_scripts_are_refused()
    {
        const string Text = "novelty = true\nversion = 99\n";

        AssertRefused("new.toml:2", () => InstrumentFile.Parse(Text, "new.toml", InstrumentUse.Recording));
        AssertRefused("new.toml:2", () => PlanFile.Parse(Text, "new.toml", (_, _) => Task.CompletedTask));
        AssertRefused("new.toml:2", () => FaultFile.Parse(Text, "new.toml", new("", 60, [], "")));
    }

    [Fact]
    public void A_newer_map_and_its_spectra_are_refused()
    {
        var fits = Encoding.Latin1.GetString(File.ReadAllBytes(FirstRelease.PathOf("map", "map.fits")))
            .Replace($"PAFORMAT= {1,20}", $"PAFORMAT= {99,20}", StringComparison.Ordinal);
        File.WriteAllBytes(_folder["map.fits"], Encoding.Latin1.GetBytes(fits));
        using (var stream = File.Create(_folder["noise.npz"]))
        using (var spectra = new NpzWriter(stream))
        {
            spectra.Add<int>("noise_format", "i4", [], [99]);
        }

        AssertRefused(_folder["map.fits"], () => SkyFile.Read(_folder["map.fits"]));
        AssertRefused(_folder["noise.npz"], () => SpectraFileReader.Read(_folder.Path));
    }

    private static void AssertRefused(string place, Func<object?> read)
    {
        var message = Assert.Throws<InputException>(read).Message;

        Assert.StartsWith($"{place}: its format is version 99,", message, StringComparison.Ordinal);
        Assert.EndsWith("Install a newer one.", message, StringComparison.Ordinal);
    }
}
