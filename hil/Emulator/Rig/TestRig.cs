using PolActors.Emulator.Boards.Stages;
using PolActors.Numerics;

namespace PolActors.Emulator.Rig;

/// <summary>
/// The history of the rig's outputs. The optical stages run ahead of the electrical ones by the filters' delay, so each
/// state is computed on first use, and kept until the ADC has passed it.
/// </summary>
internal sealed class TestRig(double sampleRateHz, long seed)
{
    private const int MaxPending = 4096;
    private const int HistoryLength = 2 * SignalBlock.Capacity;

    private readonly PriorityQueue<(string Output, float Value), (long Sample, long Order)> _pending = new();
    private readonly RigState[] _history = new RigState[HistoryLength];
    private readonly SeededRandom _random = new(seed, (long)RandomSource.Drive);
    private RigState _settings;
    private long _changedAt;
    private long _nextSample;
    private long _stimulusCount;

    /// <summary>True until the first stimulus: all outputs are 0.</summary>
    public bool IsIdle => _stimulusCount == 0;

    /// <param name="output">An index into <see cref="RigOutputs.Columns"/>. Any other number is ignored.</param>
    public void Set(int output, long sample, double value)
    {
        if (RigOutputs.Columns.ElementAtOrDefault(output) is { } column && _pending.Count < MaxPending)
        {
            _pending.Enqueue((column.Name, (float)value), (Math.Max(sample, _nextSample), _stimulusCount++));
        }
    }

    /// <summary>Fixes the outputs up to this sample. A stimulus that comes later cannot change them.</summary>
    public void AdvanceTo(long endSample)
    {
        _nextSample = IsIdle ? Math.Max(_nextSample, endSample) : _nextSample;
        for (; _nextSample < endSample; _nextSample++)
        {
            while (_pending.TryPeek(out var change, out var due) && due.Sample <= _nextSample)
            {
                _pending.Dequeue();
                Change(change.Output, change.Value);
            }

            _history[_nextSample % HistoryLength] =
                _settings with { Drive = (float)Drive(), PolarizerDeg = PolarizerDeg() };
        }
    }

    public ref readonly RigState At(long sample) => ref _history[sample % HistoryLength];

    /// <summary>Fills the outputs' columns, which are the last of the block's.</summary>
    public void WriteOutputs(SampleBlock block, int firstColumn)
    {
        Span<double> values = stackalloc double[block.Count];
        for (var output = 0; !IsIdle && output < RigOutputs.Columns.Count; output++)
        {
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = At(block.FirstSample + i)[output];
            }

            block.Write(firstColumn + output, values);
        }
    }

    // A stimulus that is sent twice must not start the wave twice.
    private void Change(string output, float value)
    {
        var now = _settings with { PolarizerDeg = PolarizerDeg() };
        if (now.With(output, value) is var changed && changed != now)
        {
            (_settings, _changedAt) = (changed, _nextSample);
        }
    }

    private float PolarizerDeg()
    {
        var samplesPerStep = Math.Max(1, Math.Round(_settings.PolarizerStepS * sampleRateHz));
        var turnedDeg = Math.Floor((_nextSample - _changedAt) / samplesPerStep) * _settings.PolarizerStepDeg;
        return turnedDeg == 0 ? _settings.PolarizerDeg : (float)((_settings.PolarizerDeg + turnedDeg) % 360);
    }

    private double Drive()
    {
        var timeS = (_nextSample - _changedAt) / sampleRateHz;
        var turns = timeS * _settings.FrequencyHz;
        return _settings.Amplitude * _settings.Wave switch
        {
            DriveWave.Constant => 1,
            DriveWave.Square => turns % 1 < 0.5 ? 1 : -1,
            DriveWave.Sine => double.SinPi(2 * turns),
            DriveWave.Chirp => double.SinPi(2 * ChirpTurns(timeS)),
            DriveWave.Noise => _random.NextGaussian(),
            DriveWave.Triangle => (4 * Math.Abs(Math.IEEERemainder(turns + 0.25, 1))) - 1,
            _ => 0,
        };
    }

    // The phase ∫ f₀ exp(k t) dt, continuous from one sweep to the next. If k is 0 or undefined, f stays at f₀.
    private double ChirpTurns(double timeS)
    {
        var (startHz, sweepS) = ((double)_settings.FrequencyHz, (double)_settings.SweepS);
        var growth = Math.Log(_settings.EndFrequencyHz / startHz) / sweepS;
        double Within(double seconds) => startHz * (Math.Exp(growth * seconds) - 1) / growth;
        return double.IsNormal(growth)
            ? (Math.Floor(timeS / sweepS) * Within(sweepS)) + Within(timeS % sweepS)
            : startHz * timeS;
    }
}
