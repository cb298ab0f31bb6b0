using OxyPlot.Axes;

namespace PolActors.Reports.Plots;

/// <summary>A logarithmic axis with round labels, where OxyPlot's own would have 0.06 or 900.</summary>
internal sealed class DecadeAxis : LogarithmicAxis
{
    private const double MaxDecadesFinelyLabelled = 2.2, MaxDecadesSubdivided = 3.8, Slack = 1e-9;

    public override void GetTickValues(
        out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
    {
        var decades = Math.Log10(ActualMaximum / ActualMinimum);
        if (decades is not (> 0 and <= MaxDecadesSubdivided))
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            return;
        }

        majorLabelValues = majorTickValues = Ticks(decades <= MaxDecadesFinelyLabelled ? [1, 2, 5] : [1, 3]);
        minorTickValues = [.. Ticks([.. Enumerable.Range(1, 9)]).Except(majorTickValues)];
    }

    private List<double> Ticks(int[] digits) =>
    [
        .. from power in Enumerable.Range((int)Math.Floor(Math.Log10(ActualMinimum)), (int)MaxDecadesSubdivided + 2)
           from digit in digits
           let tick = digit * Math.Pow(10, power)
           where tick >= ActualMinimum * (1 - Slack) && tick <= ActualMaximum * (1 + Slack)
           select tick,
    ];
}
