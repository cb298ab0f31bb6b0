using MathNet.Numerics.Statistics;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Studies.Surveys;

namespace PolActors.Studies.Modulation;

/// <summary>How well one scheme gave back the sky, apart from the field's means.</summary>
/// <param name="Transfer">F_ℓ: the map's pseudo-spectra over the sky's, on the same pixels.</param>
internal sealed record Recovery(string Name, FieldMap Residual, BandPowers ResidualPower, BandPowers Transfer)
{
    /// <summary>The rms of Q and U before their means were taken out.</summary>
    public double RawRmsMicroK { get; private init; }

    /// <summary>Of Q and U together.</summary>
    public double RmsMicroK => Residual.Polarization.RootMeanSquare();

    public double[] PolarizedResidualPower => [.. ResidualPower.EE.Zip(ResidualPower.BB, (ee, bb) => ee + bb)];

    /// <summary>The name of its rms in the JSON.</summary>
    public string Key => $"{Name.Replace(' ', '_').ToLowerInvariant()}_rms_uk";

    public static Recovery Of(string name, Field field, SolvedMap solved, SkyMap coarseSky)
    {
        var (rawMap, rawSky) = (field.Cut(solved), field.Cut(coarseSky));
        var (map, sky) = (rawMap.WithoutMeans(), rawSky.WithoutMeans());
        var (found, truth) = (field.Spectra(map), field.Spectra(sky));
        double[] Ratio(Func<BandPowers, double[]> part) => [.. part(found).Zip(part(truth), (a, b) => a / b)];
        var transfer = new BandPowers(Ratio(all => all.TT), Ratio(all => all.EE), Ratio(all => all.BB));
        return new Recovery(name, map - sky, field.Spectra(map - sky), transfer)
        {
            RawRmsMicroK = (rawMap - rawSky).Polarization.RootMeanSquare(),
        };
    }
}
