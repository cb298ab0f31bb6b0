using OxyPlot;

namespace PolActors.Reports.Plots;

/// <summary>
/// Colours for a range of values, which colour-blind readers can tell apart. Values beyond it saturate.
/// </summary>
/// <param name="Title">With the unit.</param>
internal sealed record ColorScale(string Title, double Min, double Max, IList<OxyColor> Colors)
{
    /// <summary>As many as an eye can use; more would only make the images larger.</summary>
    public const int Levels = 127;

    /// <summary>A map's few noisy edge pixels would otherwise wash out the rest.</summary>
    private const double UnsaturatedShare = 0.98;
    private const int MaxSorted = 20_000;

    /// <summary>Blue through white at zero to red (ColorBrewer's RdBu).</summary>
    public static ColorScale Diverging(string title, double[] values)
    {
        string[] stops =
            ["#053061", "#2166ac", "#4393c3", "#92c5de", "#f7f7f7", "#f4a582", "#d6604d", "#b2182b", "#67001f"];
        var reach = Reach(values);
        return new(
            title, -reach, reach, OxyPalette.Interpolate(Levels, Array.ConvertAll(stops, OxyColor.Parse)).Colors);
    }

    /// <summary>Viridis, from zero.</summary>
    public static ColorScale Sequential(string title, double[] values) =>
        new(title, 0, Reach(values), OxyPalettes.Viridis(Levels).Colors);

    public byte LevelOf(double value) => (byte)Math.Clamp((value - Min) / (Max - Min) * Levels, 0, Levels - 1);

    private static double Reach(double[] values)
    {
        var sizes = Array.ConvertAll(Array.FindAll(values, double.IsFinite), Math.Abs);
        var stride = 1 + sizes.Length / MaxSorted;
        double[] sample = [.. Enumerable.Range(0, sizes.Length / stride).Select(k => sizes[k * stride])];
        Array.Sort(sample);
        return sample.Skip((int)(UnsaturatedShare * sample.Length)).FirstOrDefault(size => size > 0, 1);
    }
}
