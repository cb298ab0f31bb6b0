using System.Runtime.CompilerServices;

namespace PolActors.Mapping.Operators;

/// <summary>The pixels that one chunk touches, and where they lie among those of the whole map.</summary>
internal sealed class ChunkPixels(int[] nested)
{
    private PixelSet? _set;
    private int[] _places = [];

    public int[] Nested => nested;

    public int Count => nested.Length;

    /// <summary>Negative for the pixel of samples that have no pointing.</summary>
    public int[] PlacesIn(PixelSet set)
    {
        if (_set != set)
        {
            (_places, _set) = (set.PlacesOf(nested), set);
        }

        return _places;
    }

    /// <summary>This chunk's part of a map, with slopes or without, as <see cref="Projection"/> wants it.</summary>
    /// <param name="solved">If given, each pixel's spare float is 1 if the pixel is solved.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<float> Gather(PixelSet set, double[] map, Workspace workspace, bool[]? solved = null)
    {
        var (places, terms) = (PlacesIn(set), set.TermsOf(map));
        var part = workspace.Map(terms * Count);
        part.Clear();
        for (var term = 0; term < terms; term++)
        {
            for (var pixel = 0; pixel < places.Length; pixel++)
            {
                if (places[pixel] is >= 0 and var place)
                {
                    var from = map.AsSpan(3 * (term * set.Count + place), 3);
                    var stokes = part.Slice(Projection.Stride * (term * Count + pixel), Projection.Stride);
                    (stokes[0], stokes[1], stokes[2]) = ((float)from[0], (float)from[1], (float)from[2]);
                    stokes[3] = solved?[place] == true ? 1 : 0;
                }
            }
        }

        return part;
    }
}
