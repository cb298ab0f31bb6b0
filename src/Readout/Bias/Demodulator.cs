namespace PolActors.Readout.Bias;

/// <summary>
/// A digital lock-in amplifier. Its outputs are a pure function of the record: any range may be read at any time, from
/// any thread, and gives the same bits. A record's length is in the board's samples, and it may only grow.
/// </summary>
internal sealed class Demodulator(Demodulation settings, ICarrierSource source)
{
    private readonly Mixer _mixer = new(settings, source);
    private readonly Lock _lock = new();

    /// <summary>A cache, which holds only outputs that have settled.</summary>
    private readonly PhaseFinder _finder = new();

    public Demodulation Settings => settings;

    /// <inheritdoc cref="CarrierTracker.Band"/>
    public (double LowHz, double HighHz) Band => _mixer.Band;

    private bool FindsPhase => settings is { Reference: not null, PhaseDeg: null };

    /// <summary>The outputs of a record that has ended.</summary>
    public long Count(long length) => length * settings.Ratio.Outputs / settings.Ratio.Inputs;

    /// <summary>The outputs that will not change as the record grows.</summary>
    public long SettledCount(long length)
    {
        var count = settings.Ratio.OutputsBefore(length - _mixer.Reach);
        if (!FindsPhase)
        {
            return count;
        }

        // The rest of an unfinished step may yet give the phase of its first outputs.
        var stepStart = count - count % PhaseFinder.StepOutputs;
        var step = new LockInSample[count - stepStart];
        _mixer.Read(length, stepStart, step);
        lock (_lock)
        {
            var settled = 0;
            while (settled < step.Length && Search(_finder, length, stepStart, stepStart, step[settled]) is not null)
            {
                settled++;
            }

            return stepStart + settled;
        }
    }

    /// <summary>Reads outputs that come before <see cref="Count"/>.</summary>
    public void Read(long length, long firstOutput, Span<LockInSample> outputs)
    {
        _mixer.Read(length, firstOutput, outputs);
        var phasesRad = PhasesRad(length, firstOutput, outputs);
        for (var i = 0; i < outputs.Length; i++)
        {
            outputs[i] = outputs[i].RotatedBy(-phasesRad[i]);
        }
    }

    /// <summary>The phase, stated or found, at which each of these outputs is read. NaN where there is none.</summary>
    public double[] PhasesRad(long length, long firstOutput, ReadOnlySpan<LockInSample> outputs)
    {
        var phasesRad = new double[outputs.Length];
        Array.Fill(phasesRad, double.DegreesToRadians(settings.PhaseDeg ?? 0));
        if (!FindsPhase)
        {
            return phasesRad;
        }

        var settled = settings.Ratio.OutputsBefore(length - _mixer.Reach);
        lock (_lock)
        {
            PhaseFinder? unsettled = null;
            for (var i = 0; i < outputs.Length; i++)
            {
                var output = firstOutput + i;
                phasesRad[i] = Search(_finder, length, settled - settled % PhaseFinder.StepOutputs, output, outputs[i])
                    ?? Search(unsettled ??= _finder.Copy(), length, Count(length), output, outputs[i])
                    ?? double.NaN;
            }
        }

        return phasesRad;
    }

    /// <summary>Feeds a finder until it can tell an output's phase. Null if that would take it past the end.</summary>
    private double? Search(PhaseFinder finder, long length, long end, long output, LockInSample sample)
    {
        while (finder.PhaseRadAt(output, sample) is null && finder.End < end)
        {
            var step = new LockInSample[Math.Min(PhaseFinder.StepOutputs, end - finder.End)];
            _mixer.Read(length, finder.End, step);
            finder.Add(step);
        }

        return finder.PhaseRadAt(output, sample);
    }
}
