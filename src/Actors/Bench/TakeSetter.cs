using System.Diagnostics;
using Akka.Actor;
using PolActors.Actors.Acquisition;
using PolActors.Protocols.Links;

namespace PolActors.Actors.Bench;

/// <summary>
/// Brings each take's settings about: first those that are set elsewhere, then the board's, which it sends until the
/// frames show them. It runs on its actor's thread, which gets its replies and hands them to <see cref="Hear"/>.
/// </summary>
internal sealed class TakeSetter(BenchSession session, IActorRef actor, TimeSpan confirmWithin) : IDisposable
{
    private static readonly TimeSpan ResendAfter = TimeSpan.FromSeconds(1);

    private readonly Stopwatch _sinceSetElsewhere = new();
    private readonly Stopwatch _sinceSent = new();
    private CancellationTokenSource? _take;
    private Task _work = Task.CompletedTask;
    private string? _whyUnsent;

    /// <summary>Only the board can still be behind.</summary>
    private bool IsSetElsewhere => _sinceSetElsewhere.IsRunning;

    public void Add(ReceivedBlock received, TimeSpan arrival)
    {
        if (session.Add(received, arrival, IsSetElsewhere))
        {
            BeginTake();
        }
        else if (received.Restarted && IsSetElsewhere)
        {
            _sinceSetElsewhere.Restart();
        }
    }

    public void Hear(Reply reply)
    {
        if (reply.Take.IsCancellationRequested)
        {
            return;
        }

        var problem = reply.Failure is null ? null : LinkActor.Explain(reply.Failure);
        if (reply.IsOfBoard)
        {
            // The link may be down for a moment, so the stimulus is sent again.
            _whyUnsent = problem;
        }
        else if (problem is not null && !session.IsResting)
        {
            GiveUpStep(problem);
        }
        else
        {
            // An instrument that would not be put back is no reason to leave the board as it is.
            session.NoteProblem(problem);
            _sinceSetElsewhere.Restart();
            Send(reply.Take);
        }
    }

    /// <param name="silence">The time since the last frame, which does not count against a setting.</param>
    public void Remind(TimeSpan silence)
    {
        if (!IsSetElsewhere || session.Lacking is not [var lacking, ..])
        {
            return;
        }

        if (_sinceSetElsewhere.Elapsed - silence > confirmWithin)
        {
            GiveUpStep(FormattableString.Invariant($"the board did not set {lacking.Output} to {lacking.Value}: ")
                + (_whyUnsent ?? "check that it is an output, and can take that value."));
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
        (_take, _whyUnsent) = (null, null);
        _sinceSetElsewhere.Reset();
        return _work;
    }

    public void Dispose() => Cancel();

    private void BeginTake()
    {
        Cancel();
        if (!session.IsOver)
        {
            var (token, setElsewhere) = ((_take = new CancellationTokenSource()).Token, session.BeginTake());
            Follow(Task.Run(() => setElsewhere(token)), isOfBoard: false, token);
        }
    }

    private void Send(CancellationToken take)
    {
        _sinceSent.Restart();
        Follow(session.SendLackingAsync(take), isOfBoard: true, take);
    }

    private void Follow(Task work, bool isOfBoard, CancellationToken take) => _work = Task.WhenAll(
        _work,
        work.PipeTo(
            actor,
            success: () => new Reply(isOfBoard, null, take),
            failure: error => new Reply(isOfBoard, error, take)));

    private void GiveUpStep(string problem)
    {
        session.GiveUpStep(problem);
        BeginTake();
    }

    /// <param name="Take">Cancelled by now if the reply is to an earlier take.</param>
    internal sealed record Reply(bool IsOfBoard, Exception? Failure, CancellationToken Take);
}
