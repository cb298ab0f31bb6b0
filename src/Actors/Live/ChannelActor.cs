using System.Buffers;
using PolActors.Readout.Live;
using PolActors.Readout.Noise.Measuring;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live;

/// <summary>
/// Owns one channel's model, and runs it on the channel's stream. It takes the samples from the run, so it cannot miss
/// any, and after a crash the new instance simply begins again from the first.
/// </summary>
internal sealed class ChannelActor : ReceiveActor
{
    private const int ReadLength = 1 << 14;

    /// <summary>A look at the carrier mixes 64 samples again, so this keeps it to half of the lock-in's cost.</summary>
    private const int CarrierCheckSamples = 128;

    private readonly RunSignal _signal;
    private readonly SampleReader _losses;
    private readonly Func<ChannelModel> _newModel;
    private ChannelModel? _model;
    private (long At, string? Fault) _carrier;

    public ChannelActor(RunSignal signal, SampleReader losses, Func<ChannelModel> newModel)
    {
        (_signal, _losses, _newModel) = (signal, losses, newModel);
        Receive<Advance>(advance => Sender.Tell(Run(advance)));
    }

    /// <summary>It answers every <see cref="Advance"/>, even one that crashes it.</summary>
    protected override void PreRestart(Exception reason, object message)
    {
        if (message is Advance)
        {
            Sender.Tell(new Status.Failure(reason));
        }
    }

    private ChannelHealth Run(Advance advance)
    {
        // Not in the constructor, where a failure would stop the actor for good.
        _model ??= _newModel();
        var (end, budget) = (_signal.CountIn(advance.End), _signal.CountIn(advance.MaxSamples));
        end = Math.Min(end, _model.SampleCount + Math.Max(ReadLength, budget));
        var buffer = ArrayPool<double>.Shared.Rent(2 * ReadLength);
        while (Math.Min(end - _model.SampleCount, ReadLength) is > 0 and var count)
        {
            var volts = buffer.AsSpan(0, (int)count);
            _signal.Read(_model.SampleCount, volts);
            var lost = buffer.AsSpan(ReadLength, volts.Contains(double.NaN) ? volts.Length : 0);
            _losses(_model.SampleCount, lost);
            _model.Add(volts, lost);
        }

        ArrayPool<double>.Shared.Return(buffer);
        return WithCarrier(_model.Health(advance.RefitS));
    }

    /// <summary>A carrier that has left the lock-in's phase gives a stream that looks sound, and is wrong.</summary>
    private ChannelHealth WithCarrier(ChannelHealth health)
    {
        if (health.SampleCount / CarrierCheckSamples * CarrierCheckSamples is var at && at != _carrier.At)
        {
            _carrier = (at, _signal.CarrierFault?.Invoke(at));
        }

        return health.State != ChannelState.Dead && _carrier.Fault is { } fault
            ? health with { State = ChannelState.Unlocked, Reason = fault }
            : health;
    }

    /// <summary>Take in the run up to a sample of the board, and answer with the <see cref="ChannelHealth"/>.</summary>
    /// <param name="MaxSamples">The most to take in, so that a channel that is catching up holds up no other.</param>
    internal sealed record Advance(long End, long MaxSamples, double RefitS);
}
