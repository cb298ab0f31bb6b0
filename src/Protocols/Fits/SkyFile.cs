using System.Runtime.InteropServices;
using PolActors.Mapping.Sky;
using PolActors.Readout;

namespace PolActors.Protocols.Fits;

/// <summary>
/// Reads a HEALPix FITS map as a sky to observe: equatorial, NESTED, in kelvin and the IAU convention.
/// </summary>
internal sealed class SkyFile
{
    /// <summary>
    /// No temperature is this large, while the HEALPix bad value is, even if it was rescaled with the map.
    /// </summary>
    private const double LeastBadValue = 1e15;

    private readonly SkyLayout _layout;
    private readonly double[] _kelvinPerUnit;
    private readonly double? _badValue;
    private readonly SkyPixel[] _pixels;
    private readonly int[]? _listedPixels;
    private bool _anySeen;

    private SkyFile(FitsTable table, SkyUnit? unit)
    {
        _layout = new SkyLayout(table);
        _kelvinPerUnit = [.. _layout.Stokes.Select((column, stokes) =>
            _layout.UnitOf(column, unit).Kelvin * (stokes == 2 ? _layout.Convention.SignOfU() : 1))];
        _badValue = table.Header.Number("BAD_DATA");
        CheckMemory(_layout.Nside, copies: _layout.Frame is null ? 1 : 2);
        _pixels = new SkyPixel[Healpix.PixelCount(_layout.Nside)];
        _listedPixels = _layout.Index is null ? null : new int[_layout.ValueCount];
    }

    /// <param name="unit">Needed where the header names none.</param>
    public static SkyMap Read(string path, SkyUnit? unit = null)
    {
        if (!File.Exists(path))
        {
            throw InputException.In(
                path, $"{(Directory.Exists(path) ? "this is a folder" : "no such file")}. Give a HEALPix FITS map.");
        }

        try
        {
            using var source = new FitsSource(path);
            var table = FitsTable.Find(source);
            var sky = new SkyFile(table, unit).ReadValues(table);
            source.Finish();
            return sky;
        }
        catch (EndOfStreamException cause)
        {
            throw InputException.In(path, "the file is shorter than its header says. Get a whole copy.", cause);
        }
        catch (InvalidDataException cause)
        {
            var fromGzip = cause.Source != typeof(SkyFile).Assembly.GetName().Name;
            throw InputException.In(
                path, fromGzip ? "the gzip data are damaged. Get a sound copy." : cause.Message, cause);
        }
    }

    private static void CheckMemory(int nside, int copies)
    {
        var neededMb = (long)copies * Healpix.PixelCount(nside) * Marshal.SizeOf<SkyPixel>() >> 20;
        var availableMb = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20;
        if (neededMb > availableMb * 3 / 4)
        {
            throw new InvalidDataException(
                $"a sky of nside {nside} takes {neededMb} MB, too much of the {availableMb} MB of memory here. "
                + "Lower its resolution with healpy.ud_grade.");
        }
    }

    private SkyMap ReadValues(FitsTable table)
    {
        table.Read(_layout.Index is { } index ? [index, .. _layout.Stokes] : _layout.Stokes, Take);
        if (!_anySeen)
        {
            throw new InvalidDataException("every pixel is unseen or NaN. Give a map with values.");
        }

        var sky = new SkyMap(_layout.Nside, _pixels);
        return _layout.Frame?.ToEquatorial(sky) ?? sky;
    }

    private void Take(FitsColumn column, long first, ReadOnlySpan<double> values)
    {
        if (column == _layout.Index)
        {
            TakePixelNumbers((int)first, values);
        }
        else
        {
            TakeStokes(Array.IndexOf(_layout.Stokes, column), (int)first, values);
        }
    }

    private void TakePixelNumbers(int first, ReadOnlySpan<double> numbers)
    {
        for (var k = 0; k < numbers.Length; k++)
        {
            _listedPixels![first + k] = numbers[k] >= 0 && numbers[k] < _pixels.Length && double.IsInteger(numbers[k])
                ? (int)numbers[k]
                : throw new InvalidDataException(FormattableString.Invariant(
                    $"it lists pixel {numbers[k]}, which nside {_layout.Nside} does not have. Check NSIDE."));
        }
    }

    private void TakeStokes(int stokes, int first, ReadOnlySpan<double> values)
    {
        var (nested, nside) = (_layout.IsNested, _layout.Nside);
        for (var k = 0; k < values.Length; k++)
        {
            if (Math.Abs(values[k]) < LeastBadValue && values[k] != _badValue)
            {
                var number = _listedPixels?[first + k] ?? first + k;
                ref var pixel = ref _pixels[nested ? number : Healpix.RingToNested(nside, number)];
                var kelvin = (float)(values[k] * _kelvinPerUnit[stokes]);
                pixel = stokes switch
                {
                    0 => pixel with { I = kelvin },
                    1 => pixel with { Q = kelvin },
                    _ => pixel with { U = kelvin },
                };
                _anySeen = true;
            }
        }
    }
}
