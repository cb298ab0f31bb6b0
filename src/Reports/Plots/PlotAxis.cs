using OxyPlot;
using OxyPlot.Axes;

namespace PolActors.Reports.Plots;

/// <param name="Title">With the unit.</param>
internal sealed record PlotAxis(string Title, bool IsLogarithmic = false)
{
    /// <summary>Null to follow the data.</summary>
    public double? Min { get; init; }

    /// <summary>The least step between ticks: 1 for a count.</summary>
    public double MinStep { get; init; }

    public bool Shows(double value) => double.IsFinite(value) && (!IsLogarithmic || value > 0);

    /// <summary>An axis that holds these values. A logarithmic one has at least two labelled decades.</summary>
    public Axis Over(IReadOnlyCollection<double> values, AxisPosition position)
    {
        Axis axis = IsLogarithmic ? new DecadeAxis() : new LinearAxis();
        (axis.MinimumPadding, axis.MaximumPadding) = (0.02, 0.04);
        (axis.Position, axis.Title) = (position, Title);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, OxyColor.FromRgb(230, 233, 237));
        (axis.Minimum, axis.MinimumMajorStep, axis.MinimumMinorStep) = (Min ?? double.NaN, MinStep, MinStep);
        if (IsLogarithmic && values.Count > 0)
        {
            var (low, high) = (Math.Log10(values.Min()), Math.Log10(values.Max()));
            if (Math.Floor(high) <= Math.Ceiling(low))
            {
                (axis.Minimum, axis.Maximum) = (Math.Pow(10, Math.Floor(low)), Math.Pow(10, Math.Floor(high) + 1));
            }
        }

        return axis;
    }
}
