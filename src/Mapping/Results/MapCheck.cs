namespace PolActors.Mapping.Results;

/// <summary>The results of a map's self-check. Each array has a number for each Stokes parameter.</summary>
/// <param name="Bands">From the smallest scales up.</param>
/// <param name="Scatter">Null if the halves of the run share too few pixels to measure it.</param>
internal sealed record MapCheck(IReadOnlyList<SignalBand> Bands, MapScatter? Scatter)
{
    /// <summary>The gain of the band that is furthest from 1.</summary>
    public double[] SignalGain =>
    [
        .. Enumerable.Range(0, Bands[0].Gains.Length).Select(
            stokes => Bands.Select(band => band.Gains[stokes]).MaxBy(gain => Math.Abs(gain - 1))),
    ];
}

/// <summary>The fraction of a test sky that a solve keeps, between two wavelengths.</summary>
/// <param name="MaxLoss">A gain that is further than this from 1 is a bias. All bands of a map have the same.</param>
internal sealed record SignalBand(double MinWavelengthDeg, double MaxWavelengthDeg, double[] Gains, double MaxLoss);

/// <summary>A map's real noise, over the white noise that its covariance states.</summary>
/// <param name="Measured">From the difference of the run's halves.</param>
/// <param name="Explained">What the measured spectra, and sky finer than the pixels, could give.</param>
internal sealed record MapScatter(double[] Measured, double Explained);
