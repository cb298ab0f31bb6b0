using System.Buffers.Binary;
using PolActors.Mapping.Sky;

namespace PolActors.Storage.Fits;

/// <summary>
/// Writes equatorial, NESTED HEALPix tables over one set of pixels, in a fixed amount of memory. No header holds a
/// date, so the same values give the same bytes.
/// </summary>
/// <param name="observed">NESTED pixel numbers, in ascending order.</param>
internal sealed class HealpixWriter(int nside, int[] observed, SkyCoverage coverage, PolarizationConvention convention)
{
    private const int BatchRows = 1 << 13;

    private bool IsPartial => coverage == SkyCoverage.Partial;

    private int RowCount => IsPartial ? observed.Length : Healpix.PixelCount(nside);

    public void Write(Stream stream, params HealpixColumn[] columns)
    {
        if (IsPartial)
        {
            columns = [new("PIXEL", null, observedIndex => observed[observedIndex]) { IsInteger = true }, .. columns];
        }

        var rowBytes = columns.Sum(column => column.Bytes);
        new FitsCards().Add("SIMPLE", true).Add("BITPIX", 8).Add("NAXIS", 0).Add("EXTEND", true).WriteTo(stream);
        Describe(columns, rowBytes).WriteTo(stream);
        WriteRows(stream, columns, rowBytes);
        stream.Write(new byte[FitsCards.PaddingAfter((long)RowCount * rowBytes)]);
    }

    private FitsCards Describe(HealpixColumn[] columns, int rowBytes)
    {
        var cards = new FitsCards()
            .Add("XTENSION", "BINTABLE").Add("BITPIX", 8).Add("NAXIS", 2).Add("NAXIS1", rowBytes)
            .Add("NAXIS2", RowCount).Add("PCOUNT", 0).Add("GCOUNT", 1).Add("TFIELDS", columns.Length);
        foreach (var (index, column) in columns.Index())
        {
            cards.Add($"TTYPE{index + 1}", column.Name).Add($"TFORM{index + 1}", column.Format);
            if (column.Unit is { } unit)
            {
                cards.Add($"TUNIT{index + 1}", unit);
            }
        }

        if (!IsPartial)
        {
            cards.Add("FIRSTPIX", 0).Add("LASTPIX", RowCount - 1);
        }

        return cards
            .Add("PIXTYPE", "HEALPIX").Add("ORDERING", "NESTED").Add("NSIDE", nside)
            .Add("INDXSCHM", IsPartial ? "EXPLICIT" : "IMPLICIT").Add("OBJECT", IsPartial ? "PARTIAL" : "FULLSKY")
            .Add("COORDSYS", "C", "equatorial").Add("POLCCONV", convention.Name(), "the sign of U")
            .Add("BAD_DATA", Healpix.Unseen, "a pixel with no value").Add("CREATOR", "PolActors")
            .Add(StoredFormat.MapFits.Key, StoredFormat.MapFits.Version, "the version of PolActors' map format");
    }

    private void WriteRows(Stream stream, HealpixColumn[] columns, int rowBytes)
    {
        var unseen = new byte[BatchRows * rowBytes];
        for (var row = 0; row < BatchRows; row++)
        {
            Encode(columns, observedIndex: null, unseen.AsSpan(row * rowBytes));
        }

        var batch = new byte[unseen.Length];
        for (var (first, observedIndex) = (0, 0); first < RowCount; first += BatchRows)
        {
            unseen.CopyTo(batch, 0);
            for (; observedIndex < observed.Length && RowOf(observedIndex) < first + BatchRows; observedIndex++)
            {
                Encode(columns, observedIndex, batch.AsSpan((RowOf(observedIndex) - first) * rowBytes));
            }

            stream.Write(batch, 0, Math.Min(BatchRows, RowCount - first) * rowBytes);
        }
    }

    private int RowOf(int observedIndex) => IsPartial ? observedIndex : observed[observedIndex];

    private static void Encode(HealpixColumn[] columns, int? observedIndex, Span<byte> row)
    {
        foreach (var column in columns)
        {
            column.Encode(observedIndex is { } known ? column.ValueAt(known) : double.NaN, row);
            row = row[column.Bytes..];
        }
    }
}

/// <summary>A column to write, with a value for each observed pixel.</summary>
/// <param name="ValueAt">Takes an index into the list of observed pixels. NaN marks a missing value.</param>
internal sealed record HealpixColumn(string Name, string? Unit, Func<int, double> ValueAt)
{
    /// <summary>Stored as a 64-bit integer, with 0 for no value. Others are floats, with the bad value.</summary>
    public bool IsInteger { get; init; }

    public string Format => IsInteger ? "K" : "E";

    public int Bytes => IsInteger ? sizeof(long) : sizeof(float);

    public void Encode(double value, Span<byte> stored)
    {
        if (IsInteger)
        {
            BinaryPrimitives.WriteInt64BigEndian(stored, double.IsNaN(value) ? 0 : (long)value);
        }
        else
        {
            BinaryPrimitives.WriteSingleBigEndian(
                stored, (float)(float.IsFinite((float)value) ? value : Healpix.Unseen));
        }
    }
}

/// <summary>Which pixels a HEALPix file has rows for.</summary>
internal enum SkyCoverage
{
    /// <summary>All 12 nside², in order.</summary>
    Full,

    /// <summary>The observed ones, each with its number.</summary>
    Partial,
}
