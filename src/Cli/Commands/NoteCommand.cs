using PolActors.Cli.Terminal;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Commands;

/// <summary><c>note</c>: adds an operator's note to a run, which may still be growing.</summary>
internal sealed class NoteCommand : Command
{
    private readonly Argument<string> _run = new("RUN") { Description = "The run's folder." };

    private readonly Argument<string[]> _text = new("TEXT")
    {
        Description = "What happened, such as: lamp on",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<long?> _sample = NewOption<long?>(
        "--sample", "N", "The sample that the note is about. Without it, the run's end as it is now.").NotNegative();

    public NoteCommand()
        : base("note", "Add a note to a run, stamped with its sample.")
    {
        Add(_run);
        Add(_text);
        Add(_sample);
        SetAction(parsed =>
        {
            var text = string.Join(' ', parsed.GetRequiredValue(_text));
            var note = RunNotes.Add(parsed.GetRequiredValue(_run), text, parsed.GetValue(_sample));
            parsed.InvocationConfiguration.Output.WriteLine(NoteInput.Describe(note));
            return ExitStatus.Done;
        });
    }
}
