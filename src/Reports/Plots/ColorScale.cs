using OxyPlot;

namespace PolActors.Reports.Plots;

/// <summary>A colour map that is safe for colour-blind readers. Values beyond its range saturate.</summary>
/// <param name="Title">With the unit.</param>
internal sealed record ColorScale(string Title, double Min, double Max, IList<OxyColor> Colors)
{
    /// <summary>As many as an eye can use; more would only make the images larger.</summary>
    public const int Levels = 127;

    /// <summary>A convention. A map's few noisy edge pixels would otherwise wash out the rest.</summary>
    private const double UnsaturatedFraction = 0.98;
    private const int MaxSorted = 20_000;

    public static OxyColor NoData { get; } = OxyColor.FromRgb(200, 203, 208);

    /// <summary>A colour bar one pixel wide, from the top down.</summary>
    public static byte[] BarPixels => [.. Enumerable.Range(0, Levels).Reverse().Select(level => (byte)level)];

    /// <summary>Blue through white at zero to red (ColorBrewer's RdBu).</summary>
    public static ColorScale Diverging(string title, double[] values)
    {
        string[] stops =
            ["#053061", "#2166ac", "#4393c3", "#92c5de", "#f7f7f7", "#f4a582", "#d6604d", "#b2182b", "#67001f"];
        var limit = Limit(values);
        return new(
            title, -limit, limit, OxyPalette.Interpolate(Levels, Array.ConvertAll(stops, OxyColor.Parse)).Colors);
    }

    /// <summary>Viridis, from zero.</summary>
    public static ColorScale Sequential(string title, double[] values) =>
        new(title, 0, Limit(values), OxyPalettes.Viridis(Levels).Colors);

    public byte LevelOf(double value) => (byte)Math.Clamp((value - Min) / (Max - Min) * Levels, 0, Levels - 1);

    private static double Limit(double[] values)
    {
        var sizes = Array.ConvertAll(Array.FindAll(values, double.IsFinite), Math.Abs);
        var stride = 1 + sizes.Length / MaxSorted;
        double[] sample = [.. Enumerable.Range(0, sizes.Length / stride).Select(k => sizes[k * stride])];
        Array.Sort(sample);
        return sample.Skip((int)(UnsaturatedFraction * sample.Length)).FirstOrDefault(size => size > 0, 1);
    }
}
