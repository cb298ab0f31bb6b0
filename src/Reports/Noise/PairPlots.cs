using System.Numerics;
using PolActors.Readout.Noise.Measuring;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Noise;

/// <summary>The figures of two channels x and y, for <see cref="Page.Section"/>.</summary>
internal static class PairPlots
{
    /// <summary>With a balance, also the difference that the relative gain leaves: the fit's residual.</summary>
    public static Html SumAndDifference(string x, string y, string unit, PairSpectra pair, PairBalance? balance)
    {
        Curve Root(string name, Func<int, double> psdAt) =>
            Binned(name, pair, modes => Math.Sqrt(modes.Average(psdAt)));

        List<Curve> curves =
        [
            Root($"({x} + {y}) / 2", mode => pair.SumAt(mode)),
            Root($"({x} − {y}) / 2", mode => pair.DifferenceAt(mode)),
        ];
        if (balance is not null)
        {
            curves.Add(Root($"({x} − {y} / gain) / 2", mode => pair.DifferenceAt(mode, balance.RelativeGain.Value)));
        }

        return LinePlot.Draw(
            $"Sum and difference of {x} and {y}", SpectrumCurve.Frequency, SpectrumCurve.Density(unit), curves);
    }

    public static Html Coherence(string x, string y, PairSpectra pair)
    {
        var cross = pair.Cross;
        double Pooled(int[] modes) =>
            Math.Pow(modes.Aggregate(Complex.Zero, (sum, mode) => sum + cross.Csd[mode]).Magnitude, 2)
            / (modes.Sum(mode => cross.X.Psd[mode]) * modes.Sum(mode => cross.Y.Psd[mode]));
        double ByChance(int[] modes) => 1 / (pair.Averages + (modes.Length - 1) * pair.BandAverages);

        return LinePlot.Draw(
            $"Coherence of {x} and {y}",
            SpectrumCurve.Frequency,
            new PlotAxis("Squared coherence") { Min = 0 },
            [Binned("", pair, Pooled), Binned("mean of unrelated streams", pair, ByChance) with { IsGuide = true }]);
    }

    private static Curve Binned(string name, PairSpectra pair, Func<int[], double> valueOf) =>
        SpectrumCurve.Of(name, pair.ModeCount, pair.ResolutionHz, SpectrumCurve.FinePerOctave, valueOf);
}
