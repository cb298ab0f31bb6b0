using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Readout.Optics;
using PolActors.Readout.Photons;
using PolActors.Studies.Running;
using static System.FormattableString;
using static PolActors.Studies.Photons.PhotonNoiseStudy;

namespace PolActors.Studies.Photons;

/// <summary>The correlation of a pair's photon noise against its leakage and its load.</summary>
internal static class PairTrial
{
    private const double RateHz = 60;

    // The paper's formula is for one frequency, so the band is narrow.
    private static readonly Bandpass Band = Bandpass.Flat(FrequencyHz / 1e9, widthGhz: 10);

    private static readonly Case[] Cases =
    [
        .. from kelvin in new[] { 10.0, 40, 300 }
           from leakage in new[] { 0, 0.02, 0.05, 0.1, 0.2 }
           select new Case(kelvin, leakage),
    ];

    public static (Claim[] Claims, Html Section) Count(PhotonCounter counter)
    {
        var points = Array.ConvertAll(Cases, each =>
        {
            var pair = PhotonNetwork.Pair((Efficiency, each.Leakage), (Efficiency, each.Leakage));
            var (variance, covariance) = counter.Count(pair, each.Occupation);
            return new Point(each, covariance.Value / variance.Value, covariance.Error / variance.Value);
        });
        var claim = ToClaim(
            "A pair's photon noise is correlated by (2 γ δ n)²: not at all without leakage, and more "
            + "under a heavier load.",
            points);
        return ([claim], Draw("A pair's correlation, counted", "Lines are the paper's equation.", points));
    }

    public static (Claim[] Claims, Html Section) Emulate(StudyContext context, double hours)
    {
        var channels = Cases.SelectMany((each, index) => "ab".Select(side =>
            new PsbChannel($"P{index}{side}") { Pair = $"P{index}", Leakage = each.Leakage })).ToArray();
        var loads = Cases.Select((each, index) => new Loading
        {
            Sources = [new LightSource("load", each.Kelvin)],
            Efficiency = Efficiency,
            Channels = [channels[2 * index].Name, channels[(2 * index) + 1].Name],
        });
        var board = new Instrument(RateHz, channels) { Emulator = new() { Effects = [Band, .. loads] } };
        var run = context.SimulateNoise(board, hours);
        var (a, b) = (new double[run.SampleCount], new double[run.SampleCount]);
        var (points, netSigmas) = (new Point[Cases.Length], 0.0);
        foreach (var (index, each) in Cases.Index())
        {
            run.ReadVolts(2 * index, 0, a);
            run.ReadVolts((2 * index) + 1, 0, b);
            var budget = new NoiseBudget(channels[2 * index], board.Emulator);
            double VarianceOf(double nep) => Math.Pow(budget.NetOf(nep), 2) * RateHz / 2;
            var (variance, covariance) = (PhotonCounter.Covariance(a, a), PhotonCounter.Covariance(a, b));
            var photons = VarianceOf(budget.PhotonNep);
            points[index] = new Point(each, covariance.Value / photons, covariance.Error / photons);
            netSigmas = Math.Max(netSigmas, Math.Abs(variance.Value - VarianceOf(budget.TotalNep)) / variance.Error);
        }

        Claim[] claims =
        [
            ToClaim(
                "A board that takes its noise from the budget shows that correlation.", points) with { IsOurs = true },
            new(
                "Its streams have the NET that the budget gives.",
                Invariant($"All {Cases.Length} pairs agree to {netSigmas:F1} σ (limit {Claim.MaxSigmas})."),
                netSigmas < Claim.MaxSigmas)
            {
                IsOurs = true,
                Values = [("worst_sigmas", netSigmas)],
            },
        ];
        const string Note = "The covariance of two streams, over the photons' part of their variance.";
        return (claims, Draw("A pair's correlation, emulated", Note, points));
    }

    private static Claim ToClaim(string statement, Point[] points)
    {
        var sigmas = points.Select(point => (point.Correlation - point.Case.Expected) / point.Error).MaximumAbsolute();
        var typical = points.Where(point => point.Case.Leakage == 0.05).ToArray();
        var found = typical.Select(point => Invariant($"{point.Correlation:F3} at {point.Case.Kelvin} K"));
        return new Claim(
            statement,
            Invariant($"With 5% leakage: {string.Join(", ", found)}. All {points.Length} points agree with the ")
            + Invariant($"equation to {sigmas:F1} σ (limit {Claim.MaxSigmas})."),
            sigmas < Claim.MaxSigmas)
        {
            Values =
            [
                ("worst_sigmas", sigmas),
                .. typical.Select(point => (Invariant($"correlation_at_{point.Case.Kelvin}_k"), point.Correlation)),
            ],
        };
    }

    private static Html Draw(string title, string note, Point[] points)
    {
        Html Against(
            PlotAxis axis,
            double[] range,
            Func<Case, double> x,
            Func<Case, double, Case> moved,
            Func<Case, string> name)
        {
            var groups = points.GroupBy(point => name(point.Case)).ToArray();
            var lines = groups.Select(group => group.First().Case).Select(first =>
                new Curve("Equation", range, [.. range.Select(at => moved(first, at).Expected)]) { IsGuide = true });
            var dots = groups.Select(group => new Curve(
                group.Key, [.. group.Select(point => x(point.Case))], [.. group.Select(point => point.Correlation)])
            {
                IsDots = true,
            });
            return LinePlot.Draw(axis.Title, axis, new PlotAxis("Correlation"), [.. lines, .. dots]);
        }

        return Page.Section(
            title,
            note,
            Against(
                new PlotAxis("Leakage"), [.. Enumerable.Range(0, 23).Select(step => 0.01 * step)], each => each.Leakage,
                (each, at) => each with { Leakage = at }, each => Invariant($"{each.Kelvin} K")),
            Against(
                new PlotAxis("Load (K)", IsLogarithmic: true),
                [.. Enumerable.Range(3, 28).Select(k => double.Exp10(k / 10.0))],
                each => each.Kelvin,
                (each, at) => each with { Kelvin = at },
                each => Invariant($"ε = {each.Leakage}")));
    }

    private sealed record Case(double Kelvin, double Leakage)
    {
        public double Occupation => Blackbody.Occupation(FrequencyHz, Kelvin);

        /// <summary>Appendix A's (2 γ δ n)² / (η n (η n + 1)), with η = γ² + δ² and ε = δ² / γ².</summary>
        public double Expected => 4 * Leakage / Math.Pow(1 + Leakage, 2) / (1 + (1 / (Efficiency * Occupation)));
    }

    private sealed record Point(Case Case, double Correlation, double Error);
}
