using PolActors.Bench.Procedures;
using PolActors.Protocols.Links;

namespace PolActors.Actors.Bench;

/// <summary>
/// Puts back the outputs of a step that was cut short, and names each that it cannot. It needs neither the disk nor
/// the session, since they may be what failed.
/// </summary>
/// <param name="outputs">Null if no step is under way.</param>
/// <param name="attempts">How often to send the board its settings.</param>
internal sealed class RigReset(OutputRouter? outputs, IReadOnlyList<Setting> rest, long nextSample, int attempts)
{
    public const int DefaultAttempts = 3;

    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ConfirmTimeout = TimeSpan.FromSeconds(1);

    private volatile TaskCompletionSource? _confirmed;

    public void Observe(DecodeResult decoded)
    {
        if (decoded.Blocks is [.., { Block: var block }] && outputs?.Unconfirmed(rest, block) is [])
        {
            _confirmed?.TrySetResult();
        }
    }

    /// <param name="after">Ends once the step's own settings have left, or never will.</param>
    public async Task RunAsync(Task after)
    {
        if (outputs is not null)
        {
            await after.WaitAsync(SendTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.WhenAll(
                Task.Run(() => ResetBoardAsync(outputs)),
                Task.Run(() => outputs.RestoreExternalsAsync(rest, asksOperator: false, CancellationToken.None)))
                .ConfigureAwait(false);
        }
    }

    // Each is sent even if the frames show it, since the step's last stimulus may be yet to show.
    private async Task ResetBoardAsync(OutputRouter rig)
    {
        Setting[] own = [.. rig.OnBoard(rest)];
        for (var attempt = 0; attempt < attempts && own.Length > 0; attempt++)
        {
            using var deadline = new CancellationTokenSource(SendTimeout);
            try
            {
                await rig.SetOnBoardAsync(own, nextSample, deadline.Token).ConfigureAwait(false);
                _confirmed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                await _confirmed.Task.WaitAsync(ConfirmTimeout).ConfigureAwait(false);
                return;
            }
            catch (Exception error) when (error is TimeoutException or OperationCanceledException or IOException)
            {
                // A link that is down may be back by the next attempt.
                await Task.Delay(error is IOException ? ConfirmTimeout : TimeSpan.Zero).ConfigureAwait(false);
            }
        }

        Array.ForEach(own, setting => rig.WarnNotRestored(setting, "the board has not shown it."));
    }
}
