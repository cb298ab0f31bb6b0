using MathNet.Numerics.Integration;
using PolActors.Readout.Instruments;

namespace PolActors.Readout.Optics;

/// <summary>A quadrature node of an integral over a band: ν, F(ν) and its weight dν.</summary>
internal readonly record struct BandSlice(double FrequencyHz, double Response, double WidthHz);

/// <summary>The response F(ν) to power: linear between rising frequencies, and 0 outside them.</summary>
internal sealed record Bandpass(IReadOnlyList<double> FrequenciesGhz, IReadOnlyList<double> Responses) : Effect
{
    public const double DefaultCentreGhz = 145, DefaultWidthGhz = 45;
    public const double MinGhz = 0.1, MaxGhz = 3000;

    private const int MinSlices = 32;

    public static Bandpass Default { get; } = Flat(DefaultCentreGhz, DefaultWidthGhz);

    /// <summary>∫ F dν.</summary>
    public double WidthHz => Integrate(_ => 1);

    /// <summary>∫ ν F dν / ∫ F dν.</summary>
    public double CentreHz => Integrate(frequencyHz => frequencyHz) / WidthHz;

    public static Bandpass Flat(double centreGhz, double widthGhz) =>
        new([centreGhz - (widthGhz / 2), centreGhz + (widthGhz / 2)], [1, 1]);

    /// <summary>∫ f(ν) F dν.</summary>
    public double Integrate(Func<double, double> perHz) =>
        Slices().Sum(slice => perHz(slice.FrequencyHz) * slice.Response * slice.WidthHz);

    /// <summary>Gauss-Legendre points between each two frequencies.</summary>
    public IEnumerable<BandSlice> Slices()
    {
        var segments = FrequenciesGhz.Count - 1;
        var rule = new GaussLegendreRule(0, 1, Math.Max(3, MinSlices / segments));
        return
            from segment in Enumerable.Range(0, segments)
            from point in rule.Abscissas.Zip(rule.Weights, (place, weight) => (Place: place, Weight: weight))
            select new BandSlice(
                1e9 * double.Lerp(FrequenciesGhz[segment], FrequenciesGhz[segment + 1], point.Place),
                double.Lerp(Responses[segment], Responses[segment + 1], point.Place),
                1e9 * (FrequenciesGhz[segment + 1] - FrequenciesGhz[segment]) * point.Weight);
    }
}
