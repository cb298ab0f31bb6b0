using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Readout.Transfer;

/// <summary>
/// The noise power per Fourier mode in each band: the mean of |R|² over it and its neighbours (Daniell's estimate),
/// where R is a fit's residual. The counts of modes and the limit on the slope are empirical.
/// </summary>
internal static class BandNoise
{
    // The fitted drift and transients absorb the noise of the modes below this.
    private const int FirstUnbiasedMode = 3;
    private const int LastSteepMode = 48;
    private const int MaxNeighbours = 24;

    public static double[] Of(Complex[] residual, IEnumerable<DriveBand> bands)
    {
        var power = Array.ConvertAll(residual, z => z.MagnitudeSquared());
        double Mean(int first, int end, Func<int, double> weight) =>
            Enumerable.Range(first, Math.Min(end, power.Length) - first).Average(k => power[k] * weight(k));

        // The lowest modes have few neighbours, so those are scaled to them by the slope of the 1/f noise.
        var slope =
            Math.Clamp(Math.Log(Mean(FirstUnbiasedMode, 12, _ => 1) / Mean(12, LastSteepMode, _ => 1), 4), 0, 2.5);
        return
        [
            .. bands.Select(band =>
            {
                var first = Math.Max(FirstUnbiasedMode, band.First - Math.Min(band.First / 2, MaxNeighbours));
                var end = band.End + Math.Min(band.First + 10, MaxNeighbours);
                return band.First < LastSteepMode && slope > 0
                    ? Mean(first, end, k => Math.Pow((double)k / band.First, slope))
                    : Mean(first, end, _ => 1);
            }),
        ];
    }

    /// <summary>
    /// False where a recorded drive holds only its own readout noise, which the channel never saw and which would
    /// bias the response towards zero.
    /// </summary>
    public static bool[] AreDriven(List<DriveBand> bands, Complex[] output)
    {
        static double Level(DriveBand band) => band.Amplitude * band.Amplitude / band.Count;

        // The floor is the lower quartile of the top fifth of the bands. The margins 2, 10 and 20 are empirical.
        var floor = bands.TakeLast(bands.Count / 5).Select(Level).Order().ElementAt(bands.Count / 20);
        bool IsAtFloor(DriveBand band) => Level(band) <= floor * (2 + 10.0 / band.Count);

        // Each ratio is 1 on average if the output does not follow the drive there. It scatters by about 1,
        // so their mean is tested at three standard errors.
        var ratios = bands.Where(band => band.Count > 4 && IsAtFloor(band))
            .Select(band => band.Parallel.Of(output).MagnitudeSquared()
                / output[band.First..band.End].Average(z => z.MagnitudeSquared()))
            .ToList();
        var aboveFloor = bands.FindAll(band => !IsAtFloor(band));
        var isNoise = ratios.Count > 0 && ratios.Average() < 1 + 3 / Math.Sqrt(ratios.Count);
        var isFloorNegligible = aboveFloor.Sum(band => band.Amplitude * band.Amplitude) > 20 * floor * output.Length;
        return [.. bands.Select(band => !(isNoise && isFloorNegligible && IsAtFloor(band)))];
    }
}
