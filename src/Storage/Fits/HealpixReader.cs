using PolActors.Mapping.Sky;

namespace PolActors.Storage.Fits;

/// <summary>Reads the values of a HEALPix FITS map as stored, and skips its unseen pixels.</summary>
internal sealed class HealpixReader
{
    /// <summary>Far above any temperature, and far below HEALPix's UNSEEN, −1.6375e30, even if rescaled.</summary>
    private const double UnseenThreshold = 1e15;

    private readonly FitsTable _table;
    private readonly double? _badValue;
    private int[]? _listedPixels;
    private bool _anySeen;

    private HealpixReader(FitsTable table, bool isWeights) =>
        (_table, Layout, _badValue) = (table, new SkyLayout(table, isWeights), table.Header.Number("BAD_DATA"));

    /// <param name="stokes">The index of the value's column in <see cref="SkyLayout.Stokes"/>.</param>
    public delegate void PixelSink(int stokes, int pixel, double value);

    public SkyLayout Layout { get; }

    /// <summary>An <see cref="InvalidDataException"/> from <paramref name="read"/> is shown with the path.</summary>
    public static T Read<T>(string path, Func<HealpixReader, T> read, bool isWeights = false)
    {
        if (!File.Exists(path))
        {
            throw InputException.In(
                path, $"{(Directory.Exists(path) ? "this is a folder" : "no such file")}. Give a HEALPix FITS map.");
        }

        try
        {
            using var source = new FitsSource(path);
            return read(new HealpixReader(FitsTable.Find(source), isWeights));
        }
        catch (EndOfStreamException cause)
        {
            throw InputException.In(path, "the file is shorter than its header says. Get a whole copy.", cause);
        }
        catch (InvalidDataException cause)
        {
            var fromGzip = cause.Source != typeof(HealpixReader).Assembly.GetName().Name;
            throw InputException.In(
                path, fromGzip ? "the gzip data are damaged. Get a sound copy." : cause.Message, cause);
        }
    }

    public void CheckMemory(int bytesPerPixel)
    {
        if (Healpix.MemoryProblem(Layout.Nside, bytesPerPixel) is { } problem)
        {
            throw new InvalidDataException($"{problem} Lower its resolution with healpy.ud_grade.");
        }
    }

    /// <param name="nested">How the sink wants pixels numbered: NESTED, or else RING.</param>
    public void ReadValues(bool nested, PixelSink sink)
    {
        _listedPixels = Layout.PixelColumn is null ? null : new int[Layout.ValueCount];
        FitsColumn[] wanted = Layout.PixelColumn is { } pixels ? [pixels, .. Layout.Stokes] : Layout.Stokes;
        _table.Read(wanted, (column, first, values) =>
        {
            if (column == Layout.PixelColumn)
            {
                ReadPixelNumbers((int)first, values);
            }
            else
            {
                EmitValues(Array.IndexOf(Layout.Stokes, column), (int)first, values, nested, sink);
            }
        });
        if (!_anySeen)
        {
            throw new InvalidDataException("every pixel is unseen or NaN. Give a map with values.");
        }
    }

    private void ReadPixelNumbers(int first, ReadOnlySpan<double> numbers)
    {
        var pixelCount = Healpix.PixelCount(Layout.Nside);
        for (var k = 0; k < numbers.Length; k++)
        {
            _listedPixels![first + k] = numbers[k] >= 0 && numbers[k] < pixelCount && double.IsInteger(numbers[k])
                ? (int)numbers[k]
                : throw new InvalidDataException(FormattableString.Invariant(
                    $"it lists pixel {numbers[k]}, which nside {Layout.Nside} does not have. Check NSIDE."));
        }
    }

    private void EmitValues(int stokes, int first, ReadOnlySpan<double> values, bool nested, PixelSink sink)
    {
        var (isSameOrdering, nside) = (Layout.IsNested == nested, Layout.Nside);

        // The header gives the bad value in decimal, which a column of floats can only come close to.
        var badValue = Layout.Stokes[stokes].Type == 'E' ? (float?)_badValue : _badValue;
        for (var k = 0; k < values.Length; k++)
        {
            if (Math.Abs(values[k]) < UnseenThreshold && values[k] != badValue)
            {
                var number = _listedPixels?[first + k] ?? first + k;
                var pixel = isSameOrdering ? number
                    : nested ? Healpix.RingToNested(nside, number)
                    : Healpix.NestedToRing(nside, number);
                sink(stokes, pixel, values[k]);
                _anySeen = true;
            }
        }
    }
}
