namespace PolActors.Cli.Terminal;

/// <summary>Asks the operator to do something, and waits for Enter. A script may pipe the lines in.</summary>
internal sealed class OperatorPrompt(ProgressDisplay display)
{
    private readonly Lazy<IEnumerator<string>> _lines =
        new(() => StandardInput.Lines(maxLength: 0, showDraft: _ => { }, endsLastLine: false).GetEnumerator());

    private Task<bool> _answer = Task.FromResult(true);

    public async Task AskAsync(string instruction, CancellationToken cancellation)
    {
        display.Say($"{TerminalText.Printable(instruction)} Then press Enter.");

        // A read cannot be cancelled, so one that an earlier question left waiting serves this one.
        _answer = _answer.IsCompleted
            ? Task.Factory.StartNew(
                _lines.Value.MoveNext, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            : _answer;
        if (!await _answer.WaitAsync(cancellation))
        {
            throw new IOException("the plan needs an operator, and standard input has ended. Run it in a terminal.");
        }
    }
}
