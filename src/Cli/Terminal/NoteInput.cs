using PolActors.Storage.Runs;

namespace PolActors.Cli.Terminal;

/// <summary>Turns each line of standard input into a note in a run, on a thread that nothing waits for.</summary>
internal sealed class NoteInput : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly string _runPath;
    private readonly ProgressDisplay _display;
    private readonly Lock _saving = new();
    private volatile bool _isOver;

    /// <param name="showDraft">Told the line so far, as it is typed at a keyboard.</param>
    public NoteInput(string runPath, ProgressDisplay display, Action<string> showDraft)
    {
        (_runPath, _display) = (runPath, display);
        new Thread(() => Listen(showDraft)) { IsBackground = true, Name = "notes" }.Start();
    }

    public static string Describe(RunNote note) => TerminalText.Printable($"note at sample {note.Sample}: {note.Text}");

    /// <summary>Lets a note that is being saved be finished.</summary>
    public void Dispose()
    {
        lock (_saving)
        {
            _isOver = true;
        }
    }

    private void Listen(Action<string> showDraft)
    {
        try
        {
            foreach (var line in StandardInput.Lines(RunNotes.MaxLength + 1, showDraft).TakeWhile(_ => !_isOver))
            {
                if (!string.IsNullOrWhiteSpace(line))
                {
                    Save(line);
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidOperationException)
        {
            // Input that cannot be read, as under nohup, has no notes in it.
        }
    }

    private void Save(string text)
    {
        // A note made before the first frame waits for the run, and belongs to its start.
        long? sample = null;
        while (!_isOver && !File.Exists(Path.Combine(_runPath, LinkRecord.NameInRun)))
        {
            sample = 0;
            Thread.Sleep(PollInterval);
        }

        try
        {
            RunNote? note;
            lock (_saving)
            {
                note = _isOver ? null : RunNotes.Add(_runPath, text, sample);
            }

            if (note is not null)
            {
                _display.Say(Describe(note));
            }
        }
        catch (InputException error)
        {
            _display.Warn(error.Message);
            Thread.Sleep(PollInterval);
        }
    }
}
