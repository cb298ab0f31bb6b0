using System.Buffers.Binary;
using System.Globalization;
using System.Text.RegularExpressions;

namespace PolActors.Storage.Fits;

/// <summary>One column of a binary table (FITS Standard 4.0, section 7.3).</summary>
internal sealed partial record FitsColumn
{
    public required string Name { get; init; }

    public required string? Unit { get; init; }

    /// <summary>The letter of TFORM.</summary>
    public required char Type { get; init; }

    /// <summary>The values in each row.</summary>
    public required long Repeat { get; init; }

    /// <summary>Where in a row it begins.</summary>
    public required long OffsetBytes { get; init; }

    public required double Scale { get; init; }

    public required double Zero { get; init; }

    /// <summary>TNULL: the stored integer that marks an undefined value.</summary>
    public required double? Blank { get; init; }

    public bool IsReal => Type is 'B' or 'I' or 'J' or 'K' or 'E' or 'D';

    public int ValueBytes => Type switch
    {
        'I' => 2,
        'J' or 'E' => 4,
        'K' or 'D' or 'C' or 'P' => 8,
        'M' or 'Q' => 16,
        _ => 1,
    };

    public long CellBytes => Type == 'X' ? (Repeat + 7) / 8 : Repeat * ValueBytes;

    /// <param name="number">From 1.</param>
    public static FitsColumn Describe(FitsHeader header, int number, long offsetBytes)
    {
        var format = header.Text($"TFORM{number}") ?? "";
        if (Format().Match(format.ToUpperInvariant()) is not { Success: true, Groups: [_, var repeat, var type] })
        {
            throw new InvalidDataException($"TFORM{number} is '{format}', which is no column format. Mend the header.");
        }

        return new FitsColumn
        {
            Name = header.Text($"TTYPE{number}") ?? "",
            Unit = header.Text($"TUNIT{number}"),
            Type = type.Value[0],
            Repeat = repeat.Length == 0 ? 1 : long.Parse(repeat.Value, CultureInfo.InvariantCulture),
            OffsetBytes = offsetBytes,
            Scale = header.Number($"TSCAL{number}") ?? 1,
            Zero = header.Number($"TZERO{number}") ?? 0,
            Blank = header.Number($"TNULL{number}"),
        };
    }

    /// <summary>Physical value = TZERO + TSCAL × stored value. TNULL becomes NaN.</summary>
    public void Decode(ReadOnlySpan<byte> stored, Span<double> values)
    {
        var size = ValueBytes;
        for (var k = 0; k < values.Length; k++)
        {
            var bytes = stored[(k * size)..];
            var number = Type switch
            {
                'E' => BinaryPrimitives.ReadSingleBigEndian(bytes),
                'D' => BinaryPrimitives.ReadDoubleBigEndian(bytes),
                'K' => BinaryPrimitives.ReadInt64BigEndian(bytes),
                'J' => BinaryPrimitives.ReadInt32BigEndian(bytes),
                'I' => BinaryPrimitives.ReadInt16BigEndian(bytes),
                _ => bytes[0],
            };
            values[k] = number == Blank ? double.NaN : Zero + Scale * number;
        }
    }

    [GeneratedRegex("^([0-9]{0,12})([LXBIJKAEDCMPQ])")]
    private static partial Regex Format();
}
