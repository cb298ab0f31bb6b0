namespace PolActors.Mapping.Solving;

/// <summary>The observed pixels, gathered into a few hundred cells by the leading bits of their NESTED numbers.</summary>
internal sealed class CoarseGrid
{
    /// <summary>Making the coarse matrix costs an iteration for every fifty cells or so.</summary>
    private const int MostCells = 200;

    private readonly int _droppedBits;
    private readonly int[] _keys;

    public CoarseGrid(PixelSet pixels)
    {
        _keys = pixels.Nested;
        for (; _keys.Length > MostCells; _droppedBits++)
        {
            _keys = Halve(_keys);
        }

        Starts = [.. _keys.Select(key => FirstFrom(pixels.Nested, key << _droppedBits)), pixels.Count];
    }

    public int CellCount => _keys.Length;

    /// <summary>The place of each cell's first pixel, and then the number of pixels.</summary>
    public int[] Starts { get; }

    /// <summary>Negative for a pixel in no cell.</summary>
    public int CellOf(int nestedPixel) => Array.BinarySearch(_keys, nestedPixel >> _droppedBits);

    private static int FirstFrom(int[] rising, int least) =>
        Array.BinarySearch(rising, least) is var found && found < 0 ? ~found : found;

    private static int[] Halve(int[] rising)
    {
        var halved = new List<int>(rising.Length / 2);
        foreach (var key in rising)
        {
            if (halved.Count == 0 || halved[^1] != key >> 1)
            {
                halved.Add(key >> 1);
            }
        }

        return [.. halved];
    }
}
