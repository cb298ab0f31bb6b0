using MathNet.Numerics.Statistics;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Steps;
using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Solving;

/// <summary>
/// One correction of the gains: g ← g · c · (1 + sᵀ N⁻¹ r / sᵀ N⁻¹ s), for a channel's model signal s (dipole plus map)
/// and residual r. The map absorbs a gain error common to all channels, so c is 1 plus the fraction of the dipole in
/// it.
/// </summary>
internal static class DipoleGains
{
    /// <summary>A convention: gains with a greater relative error are not applied.</summary>
    public const double MaxError = 0.1;

    /// <summary>
    /// The sky's own gradient is degenerate with the dipole, so its size is estimated from the next smoothest modes.
    /// Their number is a convention.
    /// </summary>
    private const int ReferenceModes = 4;

    /// <summary>A convention: the sky has more power in a gradient, and so few modes may all be low.</summary>
    private const double SkyMargin = 2;

    /// <param name="gains">Those with which the map and the reports were made.</param>
    public static Calibration Correct(double[] gains, SolvedMap map, IEnumerable<ChunkReport> reports)
    {
        var shared = SharedGain(map);
        double[][] sums = [.. reports.OrderBy(report => report.Chunk).Select(report => report.GainSums!)];
        Measured Gain(double gain, int channel)
        {
            var (product, norm) = (sums.Sum(sum => sum[2 * channel]), sums.Sum(sum => sum[2 * channel + 1]));
            var value = gain * shared.Value * (norm > 0 ? 1 + product / norm : 1);
            return new Measured(value, Math.Abs(value) * double.Hypot(shared.RelativeError, 1 / Math.Sqrt(norm)));
        }

        // A channel that has no weight has no measure either, and does not hold up the rest.
        Measured[] found = [.. gains.Select(Gain)];
        var isMeasured = shared.RelativeError < MaxError && found.All(
            gain => gain.Value > 0 && (gain.RelativeError < MaxError || double.IsPositiveInfinity(gain.Error)));
        return new Calibration(found, shared.RelativeError, isMeasured);
    }

    /// <summary>Whether the last correction was under 0.3 (a convention) of each channel's own error.</summary>
    public static bool HasSettled(double[] before, Calibration after) => after.Gains.Zip(before).All(each =>
        Math.Abs(each.First.Value / each.Second - 1)
        < 1e-4 + 0.3 * Math.Sqrt(Math.Pow(each.First.RelativeError, 2) - Math.Pow(after.SharedError, 2)));

    private static Measured SharedGain(SolvedMap map)
    {
        int[] solved = [.. Enumerable.Range(0, map.I.Length).Where(pixel => double.IsFinite(map.I[pixel]))];
        var centres = Array.ConvertAll(solved, pixel => Healpix.Centre(map.Nside, map.NestedPixels[pixel]));
        double[] Weighted(Func<int, double> at) => [.. solved.Select((pixel, k) => at(k) * Math.Sqrt(map.Hits[pixel]))];
        double Axis(int axis, int k) => axis == 2
            ? double.SinPi(centres[k].DecDeg / 180)
            : double.CosPi(centres[k].DecDeg / 180) * double.CosPi(centres[k].RaDeg / 180 - axis / 2.0);

        var (intensity, basis) = (Weighted(k => map.I[solved[k]]), new List<double[]>());
        Extend(basis, Weighted(_ => 1));
        var dipoleNorm = Extend(basis, Weighted(k => Dipole.KelvinAt(centres[k])));
        for (var axis = 0; axis < 3; axis++)
        {
            Extend(basis, Weighted(k => Axis(axis, k)));
        }

        for (var term = 0; term < 9 && basis.Count < 2 + ReferenceModes; term++)
        {
            Extend(basis, Weighted(k => Axis(term / 3, k) * Axis(term % 3, k)));
        }

        double[] amounts = [.. basis.Select(mode => TensorPrimitives.Dot<double>(mode, intensity) / dipoleNorm)];
        return dipoleNorm > 0 && basis.Count == 2 + ReferenceModes
            ? new Measured(1 + amounts[1], SkyMargin * amounts[2..].RootMeanSquare())
            : new Measured(1, double.PositiveInfinity);
    }

    /// <summary>Gram-Schmidt: adds what is new in a mode, if anything is, and returns its norm.</summary>
    private static double Extend(List<double[]> basis, double[] mode)
    {
        var whole = TensorPrimitives.Norm<double>(mode);
        foreach (var known in basis)
        {
            TensorPrimitives.MultiplyAdd<double>(known, -TensorPrimitives.Dot<double>(known, mode), mode, mode);
        }

        var norm = TensorPrimitives.Norm<double>(mode);
        if (!(norm > 1e-8 * whole))
        {
            return 0;
        }

        basis.Add(Array.ConvertAll(mode, value => value / norm));
        return norm;
    }
}
