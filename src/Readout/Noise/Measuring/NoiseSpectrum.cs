using System.Numerics.Tensors;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>A one-sided PSD from zero to Nyquist, with what its errors need.</summary>
/// <param name="Averages">See <see cref="SegmentLayout.Averages"/>.</param>
/// <param name="BandAverages">See <see cref="SegmentLayout.BandAverages"/>.</param>
internal sealed record NoiseSpectrum(double[] Psd, double ResolutionHz, double Averages, double BandAverages)
{
    /// <summary>Detrending each segment removes power from the modes below this.</summary>
    public const int FirstUnbiasedMode = 2;

    public double NyquistHz => (Psd.Length - 1) * ResolutionHz;

    /// <summary>The PSD over |H|². It is NaN where H is zero.</summary>
    public NoiseSpectrum Deconvolved(TransferFunction transfer) => this with
    {
        Psd =
        [
            .. Psd.Select((psd, mode) => transfer.ResponseAt(mode * ResolutionHz).Magnitude is > 0 and var gain
                ? psd / (gain * gain)
                : double.NaN),
        ],
    };

    /// <summary>The PSD resampled to a bin of another spectrum. It is NaN above Nyquist.</summary>
    public double MeanAbout(double frequencyHz, double widthHz)
    {
        var (centre, half) = (frequencyHz / ResolutionHz, widthHz / ResolutionHz / 2);
        if (Math.Round(centre) >= Psd.Length)
        {
            return double.NaN;
        }

        if (half <= 0.5)
        {
            return Psd[(int)Math.Round(centre)];
        }

        var (first, end) = ((int)Math.Ceiling(centre - half), Math.Min(Psd.Length, (int)Math.Ceiling(centre + half)));
        return TensorPrimitives.Average<double>(Psd.AsSpan(Math.Min(first, end - 1)..end));
    }

    /// <summary>The root of the PSD's integral, lines included. A mode on an edge counts in part.</summary>
    public Measured Rms(double lowHz, double highHz)
    {
        double power = 0, variance = 0;
        for (var mode = 1; mode < Psd.Length; mode++)
        {
            var widthHz = Math.Min(highHz, (mode + 0.5) * ResolutionHz) - Math.Max(lowHz, (mode - 0.5) * ResolutionHz);
            if (widthHz > 0)
            {
                power += Psd[mode] * widthHz;
                variance += Math.Pow(Psd[mode] * widthHz, 2);
            }
        }

        // The square of an estimate is on average 1 + 1 / averages times the square of its mean.
        variance /= BandAverages * (1 + 1 / Averages);
        return new Measured(Math.Sqrt(power), power > 0 ? Math.Sqrt(variance / power) / 2 : 0);
    }
}
