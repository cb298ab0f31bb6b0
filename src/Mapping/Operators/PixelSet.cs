namespace PolActors.Mapping.Operators;

/// <summary>The pixels that were observed, in NESTED order. Maps hold these alone, three numbers each.</summary>
internal sealed class PixelSet(int nside, int[] risingNested)
{
    public static PixelSet Empty { get; } = new(1, []);

    public int Nside => nside;

    public int[] Nested => risingNested;

    public int Count => risingNested.Length;

    public CoarseGrid Grid => field ??= CoarseGrid.Over(nside, risingNested);

    /// <summary>Where each pixel lies in <see cref="Grid"/>.</summary>
    public Stencil[] Stencils => field ??= Array.ConvertAll(risingNested, Grid.StencilOf);

    public static PixelSet Union(int nside, IEnumerable<int[]> lists)
    {
        var seen = new HashSet<int>();
        foreach (var list in lists)
        {
            seen.UnionWith(list);
        }

        int[] nested = [.. seen.Where(pixel => pixel >= 0)];
        Array.Sort(nested);
        return new PixelSet(nside, nested);
    }

    /// <summary>1 for a map of these pixels, and 3 for one with their slopes too.</summary>
    public int TermsOf(double[] map) => map.Length > 3 * Count ? 3 : 1;

    /// <summary>Negative for a pixel that is not in the set.</summary>
    public int[] PlacesOf(int[] nested) => Array.ConvertAll(nested, pixel => Array.BinarySearch(risingNested, pixel));
}
