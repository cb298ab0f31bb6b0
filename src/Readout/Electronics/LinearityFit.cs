using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Electronics;

/// <summary>A channel's volts against a test voltage that sweeps both ways: a cubic, within ± a span.</summary>
/// <param name="Cubic">In powers of the drive over the span.</param>
internal sealed record LinearityFit(DriveLevel[] Levels, double SpanV, LeastSquaresFit Cubic, Measured OffsetV)
{
    private const int MinLevels = 12;
    private const int OffsetBlocks = 8;

    /// <summary>What is left of the small-signal response at 1 dB of compression.</summary>
    private static readonly double Compressed = Math.Pow(10, -1.0 / 20);

    /// <summary>At zero drive, in V/V.</summary>
    public Measured Gain => Cubic[1] * (1 / SpanV);

    /// <summary>The cubic's greatest departure from its tangent at zero, over the tangent's swing to ±span.</summary>
    public Measured Nonlinearity => Cubic.Derive(a => (Math.Abs(a[2]) + Math.Abs(a[3])) / Math.Abs(a[1]));

    /// <summary>The least drive of either sign that is clipped or compressed by 1 dB. Null if none is.</summary>
    public Measured? SaturationV
    {
        get
        {
            var stepV = Levels.Max(level => Math.Abs(level.Drive)) / DriveLevel.EachWay;
            var ends = new[] { Levels, [.. Levels.Reverse()] }
                .Select(inwards => inwards.TakeWhile(IsSaturated).LastOrDefault()).OfType<DriveLevel>().ToList();
            return ends.Count == 0
                ? null
                : new(ends.Min(end => Math.Abs(end.Drive)) - (stepV / 2), stepV / Math.Sqrt(12));
        }
    }

    public FitWarning? Warning =>
        !(Gain.RelativeError < 0.1)
            ? FitWarning.NoSignal($"The channel does not follow the test voltage. Check that it is connected.")
            : SaturationV?.Value < SpanV
                ? FitWarning.Saturated(
                    $"It saturates at {SaturationV.Value.Value:G3} V, within the span. Narrow the span.")
                : null;

    /// <summary>Null if too few levels within the span were read.</summary>
    public static LinearityFit? Of(double[] drive, double[] volts, double spanV)
    {
        var levels = DriveLevel.Of(drive, volts);
        var within = Array.FindAll(levels, level => level.Samples > 0 && Math.Abs(level.Drive) <= spanV);
        if (within.Length < MinLevels)
        {
            return null;
        }

        var cubic = LeastSquares.FitRobustly(
            terms => Array.ConvertAll(within, level =>
                (level.Volts - Polynomial.Evaluate(level.Drive / spanV, terms)) * Math.Sqrt(level.Samples)),
            new double[4]);

        // Drift moves all levels alike, so only the scatter in time shows what it does to the offset.
        var misses = drive.Zip(volts, (x, y) =>
                Math.Abs(x) <= spanV ? y - Polynomial.Evaluate(x / spanV, cubic.Parameters) : double.NaN)
            .Where(double.IsFinite).ToList();
        var means = misses.Chunk(1 + (misses.Count / OffsetBlocks)).Select(block => block.Average());
        var offsetError = Math.Max(cubic[0].Error, means.StandardDeviation() / Math.Sqrt(OffsetBlocks));
        return new(levels, spanV, cubic, cubic[0] with { Error = offsetError });
    }

    public double CubicAt(double driveV) => Polynomial.Evaluate(driveV / SpanV, Cubic.Parameters);

    public double TangentAt(double driveV) => OffsetV.Value + (Gain.Value * driveV);

    private bool IsSaturated(DriveLevel level) =>
        !((level.Volts - OffsetV.Value) / (Gain.Value * level.Drive) > Compressed);
}
