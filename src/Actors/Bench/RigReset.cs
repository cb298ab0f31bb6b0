using PolActors.Bench.Procedures;

namespace PolActors.Actors.Bench;

/// <summary>
/// Restores the outputs of a step that was cut short, and names each that it cannot. It needs neither the disk nor
/// the session, since they may be what failed.
/// </summary>
/// <param name="outputs">Null if no step is under way.</param>
/// <param name="attempts">How often to send the board its settings.</param>
internal sealed class RigReset(OutputRouter? outputs, IReadOnlyList<Setting> idle, long nextSample, int attempts)
{
    // The attempts and the timeouts are conventions.
    public const int DefaultAttempts = 3;

    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ConfirmTimeout = TimeSpan.FromSeconds(1);

    private volatile TaskCompletionSource? _confirmed;

    public void Observe(DecodeResult decoded)
    {
        if (decoded.Blocks is [.., { Block: var block }] && outputs?.Unconfirmed(idle, block) is [])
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
                Task.Run(() => outputs.RestoreExternalsAsync(idle, asksOperator: false, CancellationToken.None)))
                .ConfigureAwait(false);
        }
    }

    // Each is sent even if the frames show it, since the step's last stimulus may be yet to show.
    private async Task ResetBoardAsync(OutputRouter router)
    {
        Setting[] onBoard = [.. router.OnBoard(idle)];
        for (var attempt = 0; attempt < attempts && onBoard.Length > 0; attempt++)
        {
            using var deadline = new CancellationTokenSource(SendTimeout);
            try
            {
                await router.SetOnBoardAsync(onBoard, nextSample, deadline.Token).ConfigureAwait(false);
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

        Array.ForEach(onBoard, setting => router.WarnNotRestored(setting, "the board has not shown it."));
    }
}
