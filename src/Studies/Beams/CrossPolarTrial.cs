using PolActors.Mapping.Sky;
using PolActors.Readout.Optics;
using PolActors.Studies.Running;
using static System.FormattableString;

namespace PolActors.Studies.Beams;

/// <summary>
/// Maps a sky far smoother than the beam, so that 𝒫 = (P∥ − P⊥) / (P∥ + P⊥) comes out of the beam integral (the
/// paper's section 3.2). The efficiency is the map's regression on the sky, over that of a beam with no P⊥.
/// </summary>
internal sealed class CrossPolarTrial(BeamSurvey survey)
{
    private const double FwhmArcmin = 10, Multipole = 40;

    /// <summary>Chosen by trial: about ten times the error found, and a twentieth of the smallest effect.</summary>
    private const double MaxError = 0.002;

    private static readonly Beam Clean = new(FwhmArcmin);

    private static readonly Beam[] Beams =
    [
        Clean with { CrossPolar = 0.03 }, Clean with { CrossPolar = 0.1 }, Clean with { CrossPolar = 0.3 },
        Clean with { CrossPolar = 0.2, CrossShape = CrossPolarShape.Bimodal },
    ];

    public async Task<(Claim[] Claims, Html Section)> RunAsync()
    {
        var sky = SkyMap.FromFormula(survey.Nside, Sky);
        var clean = await GainsAsync(sky, Clean);
        var rows = new List<Row>();
        foreach (var beam in Beams)
        {
            var (intensity, polarization) = await GainsAsync(sky, beam);
            rows.Add(new Row(beam, intensity / clean.I, polarization / clean.P));
        }

        var worstP = rows.Select(row => row.P - Expected(row.Beam)).MaximumAbsolute();
        var worstI = rows.Select(row => row.I - 1).MaximumAbsolute();
        Claim[] claims =
        [
            new(
                "A cross-polar beam multiplies the polarization efficiency γ by (P∥ − P⊥) / (P∥ + P⊥), over the beam.",
                Invariant($"Mapped Q and U fall to {rows.Min(row => row.P):F4} of a clean beam's, and follow the ")
                + Invariant($"equation to {worstP:0.0e0} (limit {MaxError})."),
                worstP < MaxError)
            {
                Values =
                [
                    ("worst_efficiency_error", worstP), ("clean_beam_gain", clean.P),
                    ("min_efficiency", rows.Min(row => row.P)),
                ],
                Explanation = "The maps use the known white noise. With so little of it, an estimate would measure the "
                    + "sky's gradient within each pixel instead, and weights from that would bias the maps.",
            },
            new(
                "It leaves I as it is.",
                Invariant($"I changes by {worstI:0.0e0} at most (limit {MaxError})."),
                worstI < MaxError)
            {
                Values = [("worst_intensity_error", worstI)],
            },
        ];
        return (claims, Draw(rows));
    }

    // (Ω∥ − Ω⊥) / (Ω∥ + Ω⊥) with the lobes integrated analytically, independently of the emulator's rays.
    private static double Expected(Beam beam)
    {
        var lobes = beam.CrossShape == CrossPolarShape.Clover ? Math.E * Math.E / 8 : Math.E / 2;
        var ratio = beam.CrossPolar * Math.Log(2) * lobes;
        return (1 - ratio) / (1 + ratio);
    }

    private static SkyPixel Sky(SkyPosition position)
    {
        var (sin, cos) = Math.SinCos(Multipole * double.DegreesToRadians(position.DecDeg));
        var across = Math.Cos(Multipole * double.DegreesToRadians(position.RaDeg));
        return new(
            (float)(BeamSurvey.WaveK * sin), (float)(BeamSurvey.WaveK * cos), (float)(BeamSurvey.WaveK * across));
    }

    private static Html Draw(List<Row> rows)
    {
        double[] peaks = [.. Enumerable.Range(0, 36).Select(step => 0.01 * step)];
        double[] radii = [.. Enumerable.Range(-150, 301).Select(step => 0.1 * step)];
        Curve Cut(string name, Func<double, double> powerAt) =>
            new(name, radii, [.. radii.Select(at => powerAt(2 * at / FwhmArcmin)).Select(p => p > 1e-4 ? p : 0)]);
        double[] Equation(Beam beam) => [.. peaks.Select(peak => Expected(beam with { CrossPolar = peak }))];

        var efficiency = rows.GroupBy(row => row.Beam.CrossShape).SelectMany(shape => new Curve[]
        {
            new($"{shape.Key}, equation", peaks, Equation(shape.First().Beam)),
            new($"{shape.Key}, mapped", [.. shape.Select(row => row.Beam.CrossPolar)], [.. shape.Select(row => row.P)])
            {
                IsDots = true,
            },
        });
        return Page.Section(
            "A cross-polar beam",
            Invariant($"A {FwhmArcmin}′ beam on waves of ℓ ≈ {Multipole}. The paper has the equation, but no figure."),
            LinePlot.Draw(
                "The beams along a diagonal, with a clover of 3%",
                new PlotAxis("Angle (arcmin)"),
                new PlotAxis("Power", IsLogarithmic: true),
                [
                    Cut("P∥", radius => Beams[0].PowerAt(radius, 0).Co),
                    Cut("P⊥", radius => Beams[0].PowerAt(radius / Math.Sqrt(2), radius / Math.Sqrt(2)).Cross),
                ]),
            LinePlot.Draw("Q and U, over those of a clean beam", new("Peak of P⊥"), new("Efficiency"), [.. efficiency]),
            HtmlTable.Of(
                rows,
                ("Shape", row => $"{row.Beam.CrossShape}"),
                ("Peak of P⊥", row => $"{row.Beam.CrossPolar}"),
                ("Equation", row => $"{Expected(row.Beam):F4}"),
                ("Q and U", row => $"{row.P:F4}"),
                ("I", row => $"{row.I:F4}")));
    }

    private async Task<(double I, double P)> GainsAsync(SkyMap sky, Beam beam)
    {
        var map = await survey.MapAsync(survey.Observe(sky, [beam], hasPlate: true));
        var means = new ContinuousSky(sky).PixelMeans(map.Nside, map.NestedPixels);
        double Gain(double[] values, Func<SkyPixel, double> truth) =>
            BeamSurvey.Amplitudes(map, values, position => [truth(means.At(position))])[0];

        return (Gain(map.I, pixel => pixel.I), (Gain(map.Q, pixel => pixel.Q) + Gain(map.U, pixel => pixel.U)) / 2);
    }

    private sealed record Row(Beam Beam, double I, double P);
}
