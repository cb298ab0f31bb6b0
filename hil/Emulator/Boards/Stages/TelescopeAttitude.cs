using PolActors.Mapping.Pointing;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>The boresight's pointing and the half-wave plate's angle, over one block of samples.</summary>
internal sealed class TelescopeAttitude(Instrument instrument)
{
    private readonly BalloonScan _scan = new(instrument.Emulator.Scan, instrument.SampleRateHz);
    private readonly double[] _raDeg = new double[SignalBlock.Capacity];
    private readonly double[] _decDeg = new double[SignalBlock.Capacity];
    private readonly double[] _angleDeg = new double[SignalBlock.Capacity];
    private readonly double[] _plateDeg = new double[SignalBlock.Capacity];
    private int _count;

    public ReadOnlySpan<double> RaDeg => _raDeg.AsSpan(0, _count);

    public ReadOnlySpan<double> DecDeg => _decDeg.AsSpan(0, _count);

    public ReadOnlySpan<double> AngleDeg => _angleDeg.AsSpan(0, _count);

    /// <summary>Empty if there is no plate.</summary>
    public ReadOnlySpan<double> PlateDeg => instrument.Emulator.Plate is null ? [] : _plateDeg.AsSpan(0, _count);

    public void MoveTo(long firstSample, int count)
    {
        _count = count;
        _scan.Point(firstSample, _raDeg.AsSpan(0, count), _decDeg.AsSpan(0, count), _angleDeg.AsSpan(0, count));
        if (instrument.Emulator.Plate is { } plate)
        {
            for (var i = 0; i < count; i++)
            {
                _plateDeg[i] = plate.AngleDegAt((firstSample + i) / instrument.SampleRateHz);
            }
        }
    }
}
