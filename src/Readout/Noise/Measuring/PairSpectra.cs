using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>The PSDs and the cross-spectrum of two streams x and y, from the same segments.</summary>
/// <param name="BandAverages">See <see cref="SegmentLayout.BandAverages"/>.</param>
internal sealed record PairSpectra(CrossSpectrum Cross, double ResolutionHz, double Averages, double BandAverages)
{
    /// <summary>Conventions. Coherence is biased by 1 / segments, so it needs more of them than a PSD.</summary>
    private const int MinDisjointSegments = 16, MaxDefaultSegment = 1 << 14;

    /// <summary>A lenient convention: both streams are interpolated alike, which keeps their coherence.</summary>
    private const double MaxFlaggedFraction = 0.25;

    public int ModeCount => Cross.Csd.Length;

    public static PairSpectra Of(SampleStream x, SampleStream y)
    {
        var sampleCount = Math.Min(x.Length, y.Length);
        var fitting = WelchPlan.Fitting(sampleCount, MinDisjointSegments, MaxDefaultSegment, x.RateHz);
        var plan = new WelchPlan(fitting.SegmentLength, x.RateHz)
        {
            Removed = Trend.Line,
            MaxFlaggedFraction = MaxFlaggedFraction,
        };
        var layout = new SegmentLayout(plan, sampleCount);
        var welch = new Welch(layout.Plan);
        var (cross, xs, ys) =
            (welch.Cross([], []), new double[layout.MaxBlockLength], new double[layout.MaxBlockLength]);
        foreach (var (first, length) in layout.Blocks())
        {
            x.Read(first, xs.AsSpan(0, length));
            y.Read(first, ys.AsSpan(0, length));
            FillGaps(xs.AsSpan(0, length), ys.AsSpan(0, length), seed: 2 * first);
            cross = cross.PooledWith(welch.Cross(xs.AsSpan(0, length), ys.AsSpan(0, length)));
        }

        var used = cross.X.Segments;
        return new PairSpectra(cross, x.RateHz / plan.SegmentLength, layout.Averages(used), layout.BandAverages(used));
    }

    /// <summary>The spectra of what entered each channel's response.</summary>
    public PairSpectra Deconvolved(TransferFunction ofX, TransferFunction ofY)
    {
        PowerSpectrum Deconvolve(PowerSpectrum power, TransferFunction transfer) => power with
        {
            Psd = new NoiseSpectrum(power.Psd, ResolutionHz, Averages, BandAverages).Deconvolved(transfer).Psd,
        };

        var csd = Cross.Csd.Select((value, mode) =>
            value / (Complex.Conjugate(ofX.ResponseAt(mode * ResolutionHz)) * ofY.ResponseAt(mode * ResolutionHz)));
        return this with { Cross = new CrossSpectrum([.. csd], Deconvolve(Cross.X, ofX), Deconvolve(Cross.Y, ofY)) };
    }

    /// <summary>The PSD of (x + y / gain) / 2.</summary>
    public double SumAt(int mode, double gain = 1) =>
        Math.Max(0, Cross.X.Psd[mode] + (Cross.Y.Psd[mode] / gain + 2 * Cross.Csd[mode].Real) / gain) / 4;

    /// <summary>The PSD of (x − y / gain) / 2.</summary>
    public double DifferenceAt(int mode, double gain = 1) => SumAt(mode, -gain);

    /// <summary>
    /// Fills the sum and the difference, at equal power. Filled apart, the streams would lose coherence; filled with
    /// the same random numbers, they would gain it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillGaps(Span<double> x, Span<double> y, long seed)
    {
        if (double.IsFinite(TensorPrimitives.Sum<double>(x) + TensorPrimitives.Sum<double>(y)))
        {
            return;
        }

        Trend.Line.Remove(x);
        Trend.Line.Remove(y);
        double powerX = 0, powerY = 0;
        for (var t = 0; t < x.Length; t++)
        {
            if (double.IsFinite(x[t] + y[t]))
            {
                (powerX, powerY) = (powerX + x[t] * x[t], powerY + y[t] * y[t]);
            }
        }

        var gain = powerX > 0 && powerY > 0 ? Math.Sqrt(powerY / powerX) : 1;
        for (var t = 0; t < x.Length; t++)
        {
            (x[t], y[t]) = (x[t] + y[t] / gain, x[t] - y[t] / gain);
        }

        GapFiller.Fill(x, seed);
        GapFiller.Fill(y, seed + 1);
        for (var t = 0; t < x.Length; t++)
        {
            (x[t], y[t]) = ((x[t] + y[t]) / 2, (x[t] - y[t]) / 2 * gain);
        }
    }
}
