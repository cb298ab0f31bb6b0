using PolActors.Readout.Bias;
using PolActors.Storage.Dirfiles;

namespace PolActors.Storage.Runs;

/// <summary>An AC-biased channel of a <see cref="GrowingRun"/>.</summary>
/// <param name="runLength">The run's present length, in the board's samples.</param>
internal sealed class DemodulatedSignals(
    Dirfile run, DemodulatedChannel source, RunSignal carrier, Func<long> runLength)
{
    public RunSignal Amplitude => Signal(source.Channel.Name, LockInPart.Amplitude) with { Channel = source.Channel };

    public RunSignal Quadrature => Signal(source.Channel.QuadratureField, LockInPart.Quadrature);

    private RunSignal Signal(string name, LockInPart part) =>
        new(name, "V", source.LockIn.Settings.RateHz, (first, samples) => Read(part, first, samples), CountIn)
        {
            ReadLosses = ReadLosses,
            CarrierFault = end => CarrierSurvey.FaultBefore(source.LockIn, carrier.CountIn(runLength()), end),
        };

    private void Read(LockInPart part, long firstSample, Span<double> samples) =>
        source.Read(part, carrier.CountIn(runLength()), firstSample, samples, isMasked: true);

    private void ReadLosses(long firstSample, Span<double> samples)
    {
        Read(LockInPart.Flags, firstSample, samples);
        foreach (ref var flags in samples)
        {
            flags = double.IsNaN(flags) ? 0 : (int)flags & (int)SampleFlags.Lost;
        }
    }

    /// <summary>A length that the run has not reached is only converted.</summary>
    private long CountIn(long boardSamples) =>
        carrier.CountIn(boardSamples) is var length && (boardSamples > runLength() || IsStoredUpTo(length))
            ? source.LockIn.Count(length)
            : source.LockIn.SettledCount(length);

    /// <summary>The recorder stores only what has settled, until the run ends.</summary>
    private bool IsStoredUpTo(long length)
    {
        var (stored, sampled) = (source.Channel.Field, source.Channel.CarrierField);
        return SampledFields.IsStoredDemodulated(run, source.Channel)
            && run.SampleCount(stored) >= length * run.SamplesPerFrame(stored) / run.SamplesPerFrame(sampled);
    }
}
