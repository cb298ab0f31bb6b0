using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Electronics;

/// <summary>Fits a channel's output to a cubic in the test voltage, within ± a span.</summary>
/// <param name="Cubic">In powers of the drive over the span.</param>
internal sealed record LinearityFit(DriveLevel[] Levels, double SpanV, LeastSquaresFit Cubic, Measured OffsetV)
{
    private const int MinLevels = 12; // A convention: three for each parameter.
    private const int OffsetBlocks = 8;
    private const double MaxGainRelativeError = 0.1; // A convention: a gain under 10σ counts as no signal.

    /// <summary>The gain at the 1 dB compression point, the usual measure of an amplifier's range.</summary>
    private static readonly double CompressedGain = Math.Pow(10, -1.0 / 20);

    /// <summary>At zero drive, in V/V.</summary>
    public Measured Gain => Cubic[1] * (1 / SpanV);

    /// <summary>(|a₂| + |a₃|) / |a₁|: the greatest departure from the tangent at zero, over full scale.</summary>
    public Measured Nonlinearity => Cubic.Derive(a => (Math.Abs(a[2]) + Math.Abs(a[3])) / Math.Abs(a[1]));

    /// <summary>The least drive of either sign that is clipped or compressed by 1 dB. Null if none is.</summary>
    public Measured? SaturationV
    {
        get
        {
            var stepV = Levels.Max(level => Math.Abs(level.Drive)) / DriveLevel.LevelsPerSide;
            var ends = new[] { Levels, [.. Levels.Reverse()] }
                .Select(inwards => inwards.TakeWhile(IsSaturated).LastOrDefault()).OfType<DriveLevel>().ToList();
            return ends.Count == 0
                ? null
                : new(ends.Min(end => Math.Abs(end.Drive)) - (stepV / 2), stepV / Math.Sqrt(12));
        }
    }

    public FitWarning? Warning =>
        !(Gain.RelativeError < MaxGainRelativeError)
            ? FitWarning.NoSignal($"The channel does not follow the test voltage. Check that it is connected.")
            : SaturationV?.Value < SpanV
                ? FitWarning.Saturated(
                    $"It saturates at {SaturationV.Value.Value:G3} V, within the span. Narrow the span.")
                : FitWarning.UnlessConverged(Cubic);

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

        // Drift moves all levels alike, so the offset's error comes from the scatter of block means in time.
        var residuals = drive.Zip(volts, (x, y) =>
                Math.Abs(x) <= spanV ? y - Polynomial.Evaluate(x / spanV, cubic.Parameters) : double.NaN)
            .Where(double.IsFinite).ToList();
        var means = residuals.Chunk(1 + (residuals.Count / OffsetBlocks)).Select(block => block.Average());
        var offsetError = Math.Max(cubic[0].Error, means.StandardDeviation() / Math.Sqrt(OffsetBlocks));
        return new(levels, spanV, cubic, cubic[0] with { Error = offsetError });
    }

    public double CubicAt(double driveV) => Polynomial.Evaluate(driveV / SpanV, Cubic.Parameters);

    public double TangentAt(double driveV) => OffsetV.Value + (Gain.Value * driveV);

    private bool IsSaturated(DriveLevel level) =>
        !((level.Volts - OffsetV.Value) / (Gain.Value * level.Drive) > CompressedGain);
}
