using PolActors.Readout.Live;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live;

/// <summary>
/// The monitor's side of a <see cref="ChannelActor"/>. One that keeps failing is asked ever less often.
/// </summary>
internal sealed class LiveChannel(RunSignal signal, IActorRef actor)
{
    /// <summary>A convention: about two minutes of steps.</summary>
    private const int MaxRestSteps = 256;

    private int _restSteps, _restingSteps;
    private long _failedAt;

    public ChannelHealth Health { get; private set; } = new(signal.Name);

    /// <summary>The failure that it has yet to get past, if any.</summary>
    public string? Problem { get; private set; }

    public async Task AdvanceAsync(ChannelActor.Advance advance, CancellationToken cancellation)
    {
        if (_restingSteps-- > 0)
        {
            return;
        }

        try
        {
            Health = await actor.Ask<ChannelHealth>(advance, cancellation).ConfigureAwait(false);
            if (Health.SampleCount >= signal.CountIn(_failedAt))
            {
                (Problem, _restSteps) = (null, 0);
            }
            else
            {
                // What it knows is of an earlier time.
                Health = new(signal.Name) { Reason = "catching up after a failure" };
            }
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            Health = new(signal.Name) { Reason = "not analysed" };
            Problem = $"Channel {signal.Name} is recorded but not analysed: {error.Message}";
            (_failedAt, _restingSteps) = (advance.End, _restSteps);
            _restSteps = Math.Clamp(2 * _restSteps, 1, MaxRestSteps);
        }

        _failedAt = Problem is null ? 0 : advance.End;
    }
}
