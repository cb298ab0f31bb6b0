namespace PolActors.Readout.Bias;

/// <summary>
/// The lock-in's settings. The carrier is A sin(θ + φ) + Q cos(θ + φ), where the bias is sin θ and φ is
/// <see cref="PhaseDeg"/>. Sample k of A and Q is at time k / <see cref="RateHz"/>.
/// </summary>
/// <param name="BoardRateHz">The rate of the carrier's samples.</param>
internal sealed record Demodulation(double BoardRateHz, double StatedRateHz)
{
    /// <summary>How far a tracked carrier may be from its stated frequency. It admits a ceramic resonator.</summary>
    public const double FrequencyTolerance = 0.02;

    /// <summary>The bound on the board's rate over the stream's, which bounds the lock-in's memory.</summary>
    public const int MaxDecimation = 1 << 16;

    // The filter is 120 dB down from 0.7 of the rate. Mixing moves an offset to the carrier's frequency f, and the
    // carrier's image to (board rate − 2 f), where it has sidebands of half the rate.
    private const double MinCarrierOverRate = 0.75, MinImageOverRate = 1.2;

    /// <summary>The field that records the bias. Null to use <see cref="FrequencyHz"/> alone.</summary>
    public string? Reference { get; init; }

    public double? FrequencyHz { get; init; }

    /// <summary>How far the carrier leads the bias. Null to find it.</summary>
    public double? PhaseDeg { get; init; }

    public RateRatio Ratio { get; } = RateRatio.Nearest(BoardRateHz, StatedRateHz);

    /// <summary>The stated rate, or the nearest that <see cref="Ratio"/> can give.</summary>
    public double RateHz => BoardRateHz * Ratio.Outputs / Ratio.Inputs;

    /// <summary>The carriers that can be demodulated at this rate.</summary>
    public (double LowHz, double HighHz) UsableBand =>
        (MinCarrierOverRate * RateHz, (BoardRateHz - MinImageOverRate * RateHz) / 2);

    /// <summary>The carrier that allows the greatest rate. A faster one is limited by its image.</summary>
    public static double BestCarrierHz(double boardRateHz) =>
        boardRateHz * MinCarrierOverRate / (2 * MinCarrierOverRate + MinImageOverRate);

    public static double MaxRateHz(double boardRateHz, double carrierHz) =>
        Math.Min(carrierHz / MinCarrierOverRate, (boardRateHz - 2 * carrierHz) / MinImageOverRate);
}
