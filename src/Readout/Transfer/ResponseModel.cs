namespace PolActors.Readout.Transfer;

/// <summary>What the drive did between its samples.</summary>
internal enum DriveHold
{
    /// <summary>Band-limited: it has nothing above the Nyquist frequency.</summary>
    Smooth,

    /// <summary>Zero-order hold: it kept each value until the next, as a DAC does.</summary>
    Steps,

    /// <summary>First-order hold: it went straight from each value to the next.</summary>
    Ramps,

    /// <summary>The channel is itself a digital filter, made by the bilinear transform.</summary>
    Bilinear,
}

/// <summary>A candidate response of unit gain. Times are in samples, and frequencies in radians a sample.</summary>
/// <param name="TimeConstants">The slowest first.</param>
/// <param name="Corner">Of the AC coupling, or 0 for none.</param>
/// <param name="Order">Of the Butterworth filter, or 0 for none.</param>
internal sealed record ResponseModel(
    DriveHold Hold, double Delay, double[] TimeConstants, double Corner = 0, int Order = 0, double Cutoff = 0)
{
    // 10⁻¹¹ to 5 × 10⁸ samples: any limits serve that are far beyond a record's reach and keep the poles finite.
    private const double MinLog = -25;
    private const double MaxLog = 20;

    /// <summary>The delay, then the logarithms of the time constants, the corner and the cutoff.</summary>
    public double[] Parameters =>
        [Delay, .. TimeConstants.Append(Corner).Append(Cutoff).Where(value => value > 0).Select(v => Math.Log(v))];

    /// <summary>At low frequency: Σ −1 / pole and the delays, which any drive constrains well.</summary>
    private double GroupDelay => Delay + TimeConstants.Sum() + (Hold == DriveHold.Steps ? 0.5 : 0)
        + (Order > 0 ? 1 / (Cutoff * double.SinPi(0.5 / Order)) : 0);

    public ResponseModel With(ReadOnlySpan<double> parameters)
    {
        // The real poles can trade places with no change but in gain. The slowest is the coupling's.
        var coupled = Corner > 0 ? 1 : 0;
        var times = new double[TimeConstants.Length + coupled];
        for (var k = 0; k < times.Length; k++)
        {
            times[k] = Bounded(k < TimeConstants.Length ? parameters[1 + k] : -parameters[1 + k]);
        }

        times.AsSpan().Sort((a, b) => b.CompareTo(a));
        var cutoff = Order > 0 ? Bounded(parameters[1 + times.Length]) : 0;
        return new(Hold, parameters[0], times[coupled..], coupled / times[0], Order, cutoff);
    }

    /// <summary>This model, with the delay that makes it lag as much as another.</summary>
    public ResponseModel WithGroupDelayOf(ResponseModel other) =>
        this with { Delay = Delay + other.GroupDelay - GroupDelay };

    private static double Bounded(double logarithm) => Math.Exp(Math.Clamp(logarithm, MinLog, MaxLog));
}
