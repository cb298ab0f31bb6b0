namespace PolActors.Readout.Instruments;

/// <summary>A balloon's scan of one field. The defaults are like B03's, over its shallow field.</summary>
internal sealed record ScanSettings
{
    /// <summary>The centre of the field.</summary>
    public double RaDeg { get; init; } = 82.5;

    public double DecDeg { get; init; } = -45;

    public double LatitudeDeg { get; init; } = -78;

    /// <summary>The length of one sweep in azimuth, measured on the sky.</summary>
    public double ThrowDeg { get; init; } = 36;

    /// <summary>There and back: 12 mHz.</summary>
    public double PeriodS { get; init; } = 1 / 0.012;

    /// <summary>From the lowest elevation to the highest, about the centre's.</summary>
    public double ElevationRangeDeg { get; init; } = 20;

    /// <summary>How many elevations one pass over that range visits, one sweep each.</summary>
    public int ElevationSteps { get; init; } = 80;

    /// <summary>The centre's hour angle at time 0.</summary>
    public double HourAngleDeg { get; init; }

    /// <summary>The sidereal day. A shorter one fits a day's sky rotation into a short run.</summary>
    public double DayS { get; init; } = 86164.0905;
}
