using System.Diagnostics;
using System.Text;
using System.Text.Json;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Output;
using PolActors.Storage.Text;

namespace PolActors.Storage.Runs;

/// <param name="Sample">The first sample that had not yet come when the note was made.</param>
internal sealed record RunNote(long Sample, string Text, DateTime? Utc = null);

/// <summary>A run's <c>notes.json</c>. Any number of processes may add notes and read them at once.</summary>
internal static class RunNotes
{
    public const string NameInRun = "notes.json";
    public const int MaxLength = 1000;
    public const int MaxCount = 10_000;

    private const string Example = """{"notes": [{"sample": 1200, "text": "lamp on"}]}""";

    /// <summary>A convention. The holder may be waiting for a slow disk to sync.</summary>
    private static readonly TimeSpan LockTimeout = TimeSpan.FromSeconds(30);

    private static string Empty => $"{{\"{StoredFormat.Notes.Key}\":{StoredFormat.Notes.Version},\"notes\":[\n]}}\n";

    /// <summary>In the order of their samples. A run need not have any.</summary>
    public static IReadOnlyList<RunNote> Read(string runPath) =>
    [
        .. (RunJson.Read<Stored>(Path.Combine(runPath, NameInRun), StoredFormat.Notes, Example)?.Notes ?? [])
            .OfType<RunNote>().OrderBy(note => note.Sample),
    ];

    /// <param name="sample">Null for the end of the run, as it is on disk now.</param>
    /// <exception cref="InputException">The text is empty or too long, or there is no run to write to.</exception>
    public static RunNote Add(string runPath, string text, long? sample = null)
    {
        var note = new RunNote(sample ?? EndOf(runPath), Checked(text), DateTime.UtcNow);
        try
        {
            using var fileLock = AcquireLock(runPath);
            if (Read(runPath).Count >= MaxCount)
            {
                throw InputException.In(runPath, $"a run may have {MaxCount} notes at most. Remove some.");
            }

            var path = Path.Combine(runPath, NameInRun);
            var earlier = File.Exists(path) ? TextFile.Read(path, RunJson.LimitMiB) : Empty;
            FileReplacement.WriteText(path, WithNoteAppended(earlier, note));
            return note;
        }
        catch (Exception error) when (DirfileWriter.IsWriteFailure(error))
        {
            throw InputException.In(
                runPath, $"the note cannot be saved ({error.Message}). Check the folder and its disk.", error);
        }
    }

    /// <summary>Inserts the note into the text, so that a user's comments and extra keys are preserved.</summary>
    private static string WithNoteAppended(string text, RunNote note)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        var json = RunJson.CreateReader(bytes);
        var (end, comma) = (0, "");
        while (json.Read())
        {
            if (json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && json.ValueTextEquals("notes"))
            {
                json.Read();
                (end, comma) = ((int)json.BytesConsumed, "");
                while (json.Read() && json.TokenType != JsonTokenType.EndArray)
                {
                    json.Skip();
                    (end, comma) = ((int)json.BytesConsumed, ",");
                }
            }
        }

        var (before, after) = (Encoding.UTF8.GetString(bytes[..end]), Encoding.UTF8.GetString(bytes[end..]));
        return $"{before}{comma}\n{RunJson.Format(note)}{after}";
    }

    private static string Checked(string text) => text.Trim() is { Length: > 0 and <= MaxLength } trimmed
        ? trimmed
        : throw new InputException($"A note needs from 1 to {MaxLength} characters.");

    private static long EndOf(string runPath) =>
        UnsyncedTail.SoundExtent(runPath)?.SampleCount ?? LinkRecord.Read(runPath)?.SampleCount
        ?? throw InputException.In(
            runPath, $"there is no {LinkRecord.NameInRun} here. Check the path, or wait for the run's first frame.");

    /// <summary>The system releases the lock when its holder dies, so a killed writer blocks nobody.</summary>
    private static FileStream AcquireLock(string runPath)
    {
        var (path, waited) = (Path.Combine(runPath, $"{NameInRun}.lock"), Stopwatch.StartNew());
        while (true)
        {
            try
            {
                return new FileStream(
                    path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
            }
            catch (Exception error) when (IsLocked(error) && waited.Elapsed < LockTimeout)
            {
                Thread.Sleep(5);
            }
        }
    }

    /// <summary>Windows denies access to a file that is about to be deleted.</summary>
    private static bool IsLocked(Exception error) => error is IOException and not DirectoryNotFoundException
        || (error is UnauthorizedAccessException && OperatingSystem.IsWindows());

    private sealed record Stored(RunNote?[] Notes);
}
