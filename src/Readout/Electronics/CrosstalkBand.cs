using System.Numerics;
using MathNet.Numerics;
using PolActors.Numerics.Fourier;

namespace PolActors.Readout.Electronics;

/// <summary>A victim's volts over a source's in one band: Σ X* Y / Σ |X|².</summary>
/// <param name="Error">Of the real part, and of the imaginary one, from what the ratio leaves unexplained.</param>
/// <param name="Moments">The mean of each power of the frequency from the 0th, weighed by the source's power.</param>
internal sealed record CrosstalkBand(Complex Leak, double Error, double[] Moments)
{
    public const int MomentCount = 4;
    private const int MinModes = 4;

    // Single precision, or a victim that never moves, must not claim to know more.
    public const double MinError = 1e-10;

    public double FrequencyHz => Moments[1];

    /// <summary>Bands of equal width in log f. A sample that is NaN in one stream is left out of both.</summary>
    public static CrosstalkBand[] Measure(
        double[] source, double[] victim, double rateHz, (double Low, double High) rangeHz, int count)
    {
        int[] good = [.. Enumerable.Range(0, source.Length).Where(t => double.IsFinite(source[t] + victim[t]))];
        if (good.Length == 0)
        {
            return [];
        }

        var fourier = RealFourier.Holding(source.Length);
        var modes = Modes(fourier, source, good).Zip(Modes(fourier, victim, good))
            .Select((both, slot) => (Hz: Math.Abs(fourier.SlotCycles[slot]) * rateHz, X: both.First, Y: both.Second))
            .Where(mode => mode.Hz >= rangeHz.Low && mode.Hz < rangeHz.High);

        // Padding makes more modes than there are independent ones.
        var independence = (double)good.Length / fourier.Length;
        return
        [
            .. modes.GroupBy(mode => (int)(count * Math.Log(mode.Hz / rangeHz.Low, rangeHz.High / rangeHz.Low)))
                .Where(band => band.Count() * independence >= MinModes && band.Any(mode => mode.X != 0))
                .OrderBy(band => band.Key)
                .Select(band => Of([.. band], independence)),
        ];
    }

    private static CrosstalkBand Of((double Hz, Complex X, Complex Y)[] modes, double independence)
    {
        var power = modes.Sum(mode => mode.X.MagnitudeSquared());
        var leak = modes.Aggregate(Complex.Zero, (sum, mode) => sum + (Complex.Conjugate(mode.X) * mode.Y)) / power;
        var unexplained = modes.Sum(mode => (mode.Y - (leak * mode.X)).MagnitudeSquared());
        var error = Math.Sqrt(unexplained / power / (2 * ((modes.Length * independence) - 1)));
        double Moment(int order) => modes.Sum(mode => mode.X.MagnitudeSquared() * Math.Pow(mode.Hz, order)) / power;
        return new(leak, Math.Max(error, MinError), [.. Enumerable.Range(0, MomentCount).Select(Moment)]);
    }

    // Each at its positive frequency.
    private static IEnumerable<Complex> Modes(RealFourier fourier, double[] stream, int[] good)
    {
        var (spectrum, mean) = (new float[fourier.Length], good.Average(t => stream[t]));
        Array.ForEach(good, t => spectrum[t] = (float)(stream[t] - mean));
        fourier.Forward(spectrum);
        return Enumerable.Range(0, fourier.SlotCount).Select(slot =>
            new Complex(spectrum[slot], Math.Sign(fourier.SlotCycles[slot]) * spectrum[fourier.SlotCount + slot]));
    }
}
