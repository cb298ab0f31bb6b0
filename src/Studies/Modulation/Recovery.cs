using PolActors.Mapping.Sky;
using PolActors.Studies.Surveys;

namespace PolActors.Studies.Modulation;

/// <summary>One scheme's map compared with the sky, after the field's mean is subtracted from each.</summary>
/// <param name="Transfer">F_ℓ = C_ℓ(map) / C_ℓ(sky), of pseudo-spectra on the same pixels (section 3.6).</param>
internal sealed record Recovery(
    string Name, FieldMap Residual, BandPowers ResidualPower, BandPowers SkyPower, BandPowers Transfer)
{
    /// <summary>The rms residual of Q and U with their means left in.</summary>
    public double RmsWithMeanMicroK { get; init; }

    /// <summary>The pixel width if the solver fitted slopes within pixels, and otherwise zero.</summary>
    public double SlopeWidthRad { get; init; }

    /// <summary>Of Q and U together.</summary>
    public double RmsMicroK => Residual.Polarization.RootMeanSquare();

    public double[] PolarizedResidualPower => [.. ResidualPower.EE.Zip(ResidualPower.BB, (ee, bb) => ee + bb)];

    /// <summary>The name of its rms in the JSON.</summary>
    public string Key => $"{Name.Replace(' ', '_').ToLowerInvariant()}_rms_uk";

    public static Recovery Of(string name, Field field, MapResult solved, SkyMap pixelMeans) =>
        Of(name, field, field.Extract(solved.Map), field.Extract(pixelMeans)) with
        {
            SlopeWidthRad = solved.SkyModel == SkyModel.Smooth ? Healpix.PixelWidthRad(field.Nside) : 0,
        };

    public static Recovery Of(string name, Field field, FieldMap rawMap, FieldMap rawSky)
    {
        var (map, sky) = (rawMap.WithoutMeans(), rawSky.WithoutMeans());
        var (found, truth) = (field.Spectra(map), field.Spectra(sky));
        double[] Ratio(Func<BandPowers, double[]> part) => [.. part(found).Zip(part(truth), (a, b) => a / b)];
        var transfer = new BandPowers(Ratio(all => all.TT), Ratio(all => all.EE), Ratio(all => all.BB));
        return new Recovery(name, map - sky, field.Spectra(map - sky), truth, transfer)
        {
            RmsWithMeanMicroK = (rawMap - rawSky).Polarization.RootMeanSquare(),
        };
    }

    /// <summary>
    /// The F_ℓ of EE in a band, if the map is g times the sky plus a white residual of equal power N in E and B:
    /// F = g² + r, with r = N / C_ℓ(sky). Over ν modes, the cross term and the scatter of N give
    /// σ² = 4 (g² r + r²) / ν.
    /// </summary>
    /// <remarks>
    /// N is the residual's BB in the highest band. The sky has almost no BB there, so an error in the transfer of EE
    /// hardly widens its own tolerance.
    /// </remarks>
    public (double Value, double Error) ExpectedTransfer(int band, double multipole, double modes)
    {
        var (gain, r) = (SlopeGain(multipole * SlopeWidthRad), ResidualPower.BB[^1] / SkyPower.EE[band]);
        return (gain * gain + r, 2 * Math.Sqrt((gain * gain * r + r * r) / modes));
    }

    /// <summary>
    /// The gain g of pixel means that are fitted with slopes, for a wave of k radians per square pixel, averaged over
    /// its direction. The neighbours give too small a slope, so least squares raises the mean to make up for it.
    /// </summary>
    /// <remarks>
    /// Per unit of the pixel's mean, the true slope along x is t = 12 (1 − (kx/2) cot(kx/2)) / kx, and a plane through
    /// 3×3 pixels has s = sin kx (1 + 2 cos ky) / 3. Minimizing (g − 1)² + |g s − t|² / 12 gives
    /// g = (12 + s·t) / (12 + s·s).
    /// </remarks>
    private static double SlopeGain(double k)
    {
        const int Directions = 8;
        static double True(double x) => 12 * (1 - x / 2 / Math.Tan(x / 2)) / x;
        static double Fitted(double x, double y) => Math.Sin(x) * (1 + 2 * Math.Cos(y)) / 3;
        return k == 0 ? 1 : Enumerable.Range(0, Directions).Average(direction =>
        {
            var (sin, cos) = double.SinCosPi((direction + 0.5) / Directions / 2);
            var (sx, sy) = (Fitted(k * cos, k * sin), Fitted(k * sin, k * cos));
            return (12 + sx * True(k * cos) + sy * True(k * sin)) / (12 + sx * sx + sy * sy);
        });
    }
}
