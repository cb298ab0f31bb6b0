using PolActors.Readout.Fitting;

namespace PolActors.Readout.Polarimetry;

/// <summary>One step of a polarizer.</summary>
/// <param name="Fitted">NaN if no curve was fitted.</param>
internal readonly record struct SweepPoint(double AngleDeg, double Signal, double Fitted, bool IsRejected);

/// <summary>A fitted polarizer sweep. With a <see cref="Warning"/>, its values are invalid.</summary>
internal sealed record PolarizationFit(IReadOnlyList<SweepPoint> Points)
{
    private static readonly Measured Unknown = new(double.NaN, double.NaN);

    public FitWarning? Warning { get; init; }

    /// <summary>Where the signal is largest, from 0 to 180.</summary>
    public Measured AngleDeg { get; init; } = Unknown;

    /// <summary>The least signal over the greatest.</summary>
    public Measured Leakage { get; init; } = Unknown;

    /// <summary>The greatest signal. Negative if the readout inverts.</summary>
    public Measured Peak { get; init; } = Unknown;

    /// <summary>The fractional change in gain from the first point to the last, if it was fitted.</summary>
    public Measured? Drift { get; init; }

    /// <summary>Against the sweep's own errors if it has any, and otherwise in the signal's unit.</summary>
    public FitQuality Quality { get; init; } = new(double.NaN, 0);

    public double ResidualRms { get; init; } = double.NaN;

    public IEnumerable<int> Rejected => Enumerable.Range(0, Points.Count).Where(i => Points[i].IsRejected);

    /// <summary>How far the second of a pair is beyond 90° from the first, from −90 to 90.</summary>
    public static Measured DepartureFromRightAngleDeg(Measured firstDeg, Measured secondDeg)
    {
        var between = secondDeg - firstDeg;
        return between with { Value = Math.IEEERemainder(between.Value - 90, 180) };
    }
}
