using PolActors.Readout.Noise;

namespace PolActors.Mapping.Operators;

/// <summary>The frequency above which no weight may rise, so that lost sky cannot inflate the noise estimate.</summary>
/// <remarks>
/// What a map's planes miss of the sky, a fraction e of its power, lies in the seams between pixels, at high frequency
/// where the noise is N₀. To smooth those seams the solve gives up a fraction ε = e N / N₀ of the sky, where N is the
/// noise at the sky's own frequency. That sky, ε² S, stays in the residual, raises the next estimate of N, and so
/// raises ε. Holding N₀ above ∛(e² N² S) keeps ε² S under N₀, where it cannot show. A loss that is there already then
/// shrinks with each pass, as ε becomes ∛(e ε²).
/// </remarks>
/// <param name="Signal">The spectrum S of what the map puts into a stream.</param>
/// <param name="PixelRateHz">How often the scan enters another pixel.</param>
/// <param name="ModulationHz">How fast 2ψ turns, which is where a plate puts Q and U.</param>
internal sealed record WeightLimit(BinnedSpectrum Signal, double PixelRateHz, double ModulationHz)
{
    /// <summary>
    /// e over (2π f / pixel rate)⁴, as planes miss a wave's curvature. An even raster over one wave measures 0.03 to
    /// 0.1. The margin is for shared noise, whose weights span more than the auto spectra show: under it a sky of 30 mK
    /// lost 5% of its shortest waves with 0.03, and under 3% with this.
    /// </summary>
    private const double ModelErrorScale = 0.5;

    /// <summary>
    /// A pixel has two pairs of edges, so the seams repeat at about half the pixel rate. Above that, a scan sees
    /// nothing of a map but them, so it is the highest limit.
    /// </summary>
    public double For(CrossSpectra spectra)
    {
        var noise = new SmoothedSpectrum(new BinnedSpectrum(spectra.FrequencyHz, spectra.Level(), spectra.Modes));
        var maxHz = ModulationHz + PixelRateHz / 2;

        // With N₀ as high as N the weights are flat, and no higher floor could lose less.
        double FloorFor(double hz, double sky)
        {
            var error = ModelErrorAt(Math.Min(hz, Math.Abs(hz - ModulationHz)), PixelRateHz);
            return Math.Min(noise.PsdAt(hz), Math.Cbrt(Math.Pow(error * noise.PsdAt(hz), 2) * sky));
        }

        var floor = Signal.FrequencyHz.Zip(Signal.Psd, (hz, sky) => hz < maxHz ? FloorFor(hz, sky) : 0).Max();
        return noise.PsdAt(maxHz) >= floor
            ? maxHz
            : spectra.FrequencyHz.LastOrDefault(hz => hz < maxHz && noise.PsdAt(hz) >= floor, spectra.FrequencyHz[0]);
    }

    /// <summary>e, but no more than a twelfth, which a wave of a radian a pixel leaves with no slopes at all.</summary>
    public static double ModelErrorAt(double frequencyHz, double pixelRateHz) =>
        Math.Min(1.0 / 12, ModelErrorScale * Math.Pow(Math.Tau * frequencyHz / pixelRateHz, 4));
}
