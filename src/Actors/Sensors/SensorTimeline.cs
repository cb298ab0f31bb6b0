namespace PolActors.Actors.Sensors;

/// <summary>
/// Finds the sensors' values at each sample of a run. The latest sample is timed by its arrival, and those before it
/// by the board's rate, so a reading has its right place in a gap too, and the two clocks cannot drift apart.
/// </summary>
internal sealed class SensorTimeline(IReadOnlyList<SensorLog> logs, double rateHz)
{
    private long _lastSample;
    private double _lastTimeS = double.NegativeInfinity;
    private double _periodS;

    /// <summary>Says that the run is about to grow to this length, by samples that arrived at this time.</summary>
    public void Reach(long sampleCount, double timeS)
    {
        // An emulator may run faster than its rate.
        var sample = sampleCount - 1;
        _periodS = Math.Clamp((timeS - _lastTimeS) / Math.Max(1, sample - _lastSample), 0, 1 / rateHz);
        (_lastSample, _lastTimeS) = (sample, timeS);
    }

    /// <inheritdoc cref="Storage.Runs.SensorReader"/>
    /// <remarks>Samples that are counted as lost at the run's end come after the last that arrived.</remarks>
    public double Read(int sensor, long sample) =>
        logs[sensor].ValueAt(_lastTimeS + ((sample - _lastSample) * (sample > _lastSample ? 1 / rateHz : _periodS)));
}
