using PolActors.Readout;
using PolActors.Storage.Runs;

namespace PolActors.Storage.Tests.Runs;

public sealed class RunNotesTests : IDisposable
{
    private readonly TempFolder _run = new();

    public void Dispose() => _run.Dispose();

    [Fact]
    public void Writers_at_the_same_moment_lose_no_note()
    {
        Parallel.For(0, 60, new() { MaxDegreeOfParallelism = 4 }, k => RunNotes.Add(_run.Path, $"\"{k}\"\n<µ>", k));

        Assert.Equal(
            Enumerable.Range(0, 60).Select(k => $"\"{k}\"\n<µ>"), RunNotes.Read(_run.Path).Select(note => note.Text));
    }

    [Theory]
    [InlineData("{\"notes\": [\n{\"sample\": 1}]}")]
    [InlineData("{\"notes\": [\n{\"sample\": 1, \"text\": null}]}")]
    [InlineData("{\"notes\": [\n{\"sample\": 1, \"te")]
    public void A_damaged_file_is_named_by_its_line_and_never_overwritten(string text)
    {
        var path = _run.Write(RunNotes.NameInRun, text);

        var error = Assert.Throws<InputException>(() => RunNotes.Add(_run.Path, "lamp on", 5));

        Assert.StartsWith($"{path}:2:", error.Message, StringComparison.Ordinal);
        Assert.Equal(text, File.ReadAllText(path));
    }

    [Theory]
    [InlineData("""{"by": "µ", "notes": [""", " /* none yet */ ]}")]
    [InlineData("""{"old": {"notes": []}, "notes": [{"sample": 1, "text": "é]", "tags": [1]}""", ", // checked\n]}")]
    public void What_a_user_added_to_the_file_is_kept(string before, string after)
    {
        var path = _run.Write(RunNotes.NameInRun, before + after);

        var note = RunNotes.Add(_run.Path, "lamp on", 5);

        Assert.Equal(note, RunNotes.Read(_run.Path)[^1]);
        Assert.StartsWith(before, File.ReadAllText(path), StringComparison.Ordinal);
        Assert.EndsWith(after, File.ReadAllText(path), StringComparison.Ordinal);
    }

    [Fact]
    public void The_link_record_reads_back_as_it_was_written()
    {
        var link =
            new LinkRecord("COM3", "SN", 60, DateTime.UtcNow) { FramesReceived = 5, Resets = [2] }.WithLostFrames(3);
        _run.Write(LinkRecord.NameInRun, link.ToJson());

        Assert.Equal(link.ToJson(), LinkRecord.Read(_run.Path)!.ToJson());
        Assert.Equal(8, RunNotes.Add(_run.Path, "lamp on").Sample);
    }
}
