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
    public int[] IndicesOf(int[] nested) => Array.ConvertAll(nested, pixel => Array.BinarySearch(risingNested, pixel));
}

/// <summary>The pixels that one chunk touches, and where they lie among those of the whole map.</summary>
internal sealed class ChunkPixels(int[] nested)
{
    private PixelSet? _set;
    private int[] _indices = [];

    public int[] Nested => nested;

    public int Count => nested.Length;

    /// <summary>Negative for the pixel of samples that have no pointing.</summary>
    public int[] IndicesIn(PixelSet set)
    {
        if (_set != set)
        {
            (_indices, _set) = (set.IndicesOf(nested), set);
        }

        return _indices;
    }

    /// <summary>This chunk's part of a map, with slopes or without, as <see cref="Projection"/> wants it.</summary>
    /// <param name="solved">If given, each pixel's spare float is 1 if the pixel is solved.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<float> Gather(PixelSet set, double[] map, Workspace workspace, bool[]? solved = null)
    {
        var (indices, terms) = (IndicesIn(set), set.TermsOf(map));
        var part = workspace.Map(terms * Count);
        part.Clear();
        for (var term = 0; term < terms; term++)
        {
            for (var pixel = 0; pixel < indices.Length; pixel++)
            {
                if (indices[pixel] is >= 0 and var index)
                {
                    var from = map.AsSpan(3 * (term * set.Count + index), 3);
                    var stokes = part.Slice(Projection.Stride * (term * Count + pixel), Projection.Stride);
                    (stokes[0], stokes[1], stokes[2]) = ((float)from[0], (float)from[1], (float)from[2]);
                    stokes[3] = solved?[index] == true ? 1 : 0;
                }
            }
        }

        return part;
    }
}
