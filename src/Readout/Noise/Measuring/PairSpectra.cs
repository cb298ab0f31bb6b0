using System.Numerics;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>The PSDs and the cross-spectrum of two streams x and y, from the same segments.</summary>
/// <param name="BandAverages">See <see cref="SegmentLayout.BandAverages"/>.</param>
internal sealed record PairSpectra(CrossSpectrum Cross, double ResolutionHz, double Averages, double BandAverages)
{
    /// <summary>Coherence means something only over many segments.</summary>
    private const int LeastSegmentsEndToEnd = 16, LongestUsualSegment = 1 << 14;

    /// <summary>Both streams get the same bridges over their gaps, so what they share stays shared.</summary>
    private const double MostFlaggedShare = 0.25;

    public int ModeCount => Cross.Csd.Length;

    public static int UsualSegmentLength(long sampleCount) =>
        WelchPlan.Fitting(sampleCount, LeastSegmentsEndToEnd, LongestUsualSegment, rateHz: 1).SegmentLength;

    public static PairSpectra Of(SampleStream x, SampleStream y, int? segmentLength = null)
    {
        var sampleCount = Math.Min(x.Length, y.Length);
        var plan = new WelchPlan(segmentLength ?? UsualSegmentLength(sampleCount), x.RateHz)
        {
            Removed = Trend.Line,
            MostFlaggedShare = MostFlaggedShare,
        };
        var layout = new SegmentLayout(plan, sampleCount);
        var welch = new Welch(layout.Plan);
        var (cross, xs, ys) = (welch.Cross([], []), new double[layout.LongestPiece], new double[layout.LongestPiece]);
        foreach (var (first, length) in layout.Pieces())
        {
            x.Read(first, xs.AsSpan(0, length));
            y.Read(first, ys.AsSpan(0, length));
            cross = cross.PooledWith(welch.Cross(xs.AsSpan(0, length), ys.AsSpan(0, length)));
        }

        var used = cross.X.Segments;
        return new PairSpectra(cross, x.RateHz / plan.SegmentLength, layout.Averages(used), layout.BandAverages(used));
    }

    /// <summary>The spectra of what entered each channel's response.</summary>
    public PairSpectra Deconvolved(TransferFunction ofX, TransferFunction ofY)
    {
        PowerSpectrum Before(PowerSpectrum power, TransferFunction transfer) => power with
        {
            Psd = new NoiseSpectrum(power.Psd, ResolutionHz, Averages, BandAverages).Deconvolved(transfer).Psd,
        };

        var csd = Cross.Csd.Select((value, mode) =>
            value / (Complex.Conjugate(ofX.ResponseAt(mode * ResolutionHz)) * ofY.ResponseAt(mode * ResolutionHz)));
        return this with { Cross = new CrossSpectrum([.. csd], Before(Cross.X, ofX), Before(Cross.Y, ofY)) };
    }

    /// <summary>The PSD of (x + y / gain) / 2.</summary>
    public double SumAt(int mode, double gain = 1) =>
        Math.Max(0, Cross.X.Psd[mode] + (Cross.Y.Psd[mode] / gain + 2 * Cross.Csd[mode].Real) / gain) / 4;

    /// <summary>The PSD of (x − y / gain) / 2.</summary>
    public double DifferenceAt(int mode, double gain = 1) => SumAt(mode, -gain);
}
