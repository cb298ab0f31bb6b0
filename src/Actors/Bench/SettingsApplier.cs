using System.Diagnostics;
using PolActors.Actors.Acquisition;

namespace PolActors.Actors.Bench;

/// <summary>
/// Applies each take's settings: first the external ones, then the board's, which it sends until the
/// frames show them. It runs on its actor's thread, which gets its replies and hands them to <see cref="OnReply"/>.
/// </summary>
internal sealed class SettingsApplier(BenchSession session, IActorRef actor, TimeSpan confirmWithin) : IDisposable
{
    private static readonly TimeSpan ResendAfter = TimeSpan.FromSeconds(1);

    private readonly Stopwatch _sinceExternalsSet = new();
    private readonly Stopwatch _sinceSent = new();
    private CancellationTokenSource? _take;
    private Task _work = Task.CompletedTask;
    private string? _sendError;

    /// <summary>Only the board's own settings may still be pending.</summary>
    private bool AreExternalsSet => _sinceExternalsSet.IsRunning;

    public void Add(ReceivedBlock received, TimeSpan arrival)
    {
        if (session.Add(received, arrival, AreExternalsSet))
        {
            BeginTake();
        }
        else if (received.Restarted && AreExternalsSet)
        {
            _sinceExternalsSet.Restart();
        }
    }

    public void OnReply(Reply reply)
    {
        if (reply.Take.IsCancellationRequested)
        {
            return;
        }

        var problem = reply.Failure is null ? null : LinkActor.IoMessageOrThrow(reply.Failure);
        if (reply.IsOfBoard)
        {
            // The link may be down for a moment, so the stimulus is sent again.
            _sendError = problem;
        }
        else if (problem is not null && !session.IsRestoring)
        {
            AbandonStep(problem);
        }
        else
        {
            // An instrument that would not be restored is no reason to leave the board as it is.
            session.NoteProblem(problem);
            _sinceExternalsSet.Restart();
            Send(reply.Take);
        }
    }

    /// <param name="silence">The time since the last frame, which does not count against a setting.</param>
    public void ResendOrTimeOut(TimeSpan silence)
    {
        if (!AreExternalsSet || session.Unconfirmed is not [var pending, ..])
        {
            return;
        }

        if (_sinceExternalsSet.Elapsed - silence > confirmWithin)
        {
            AbandonStep(FormattableString.Invariant($"the board did not set {pending.Output} to {pending.Value}: ")
                + (_sendError ?? "check that it is an output, and can take that value."));
        }
        else if (_sinceSent.Elapsed > ResendAfter)
        {
            Send(_take!.Token);
        }
    }

    /// <summary>The task ends once no setting is still on its way, which could overtake a later one.</summary>
    public Task Cancel()
    {
        _take?.Cancel();
        _take?.Dispose();
        (_take, _sendError) = (null, null);
        _sinceExternalsSet.Reset();
        return _work;
    }

    public void Dispose() => Cancel();

    private void BeginTake()
    {
        Cancel();
        if (!session.IsOver)
        {
            var (token, setExternals) = ((_take = new CancellationTokenSource()).Token, session.BeginTake());
            PipeToActor(Task.Run(() => setExternals(token)), isOfBoard: false, token);
        }
    }

    private void Send(CancellationToken take)
    {
        _sinceSent.Restart();
        PipeToActor(session.SendUnconfirmedAsync(take), isOfBoard: true, take);
    }

    private void PipeToActor(Task work, bool isOfBoard, CancellationToken take) => _work = Task.WhenAll(
        _work,
        work.PipeTo(
            actor,
            success: () => new Reply(isOfBoard, null, take),
            failure: error => new Reply(isOfBoard, error, take)));

    private void AbandonStep(string problem)
    {
        session.AbandonStep(problem);
        BeginTake();
    }

    /// <param name="Take">Cancelled by now if the reply is to an earlier take.</param>
    internal sealed record Reply(bool IsOfBoard, Exception? Failure, CancellationToken Take);
}
