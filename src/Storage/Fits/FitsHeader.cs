using System.Globalization;
using System.Text;

namespace PolActors.Storage.Fits;

/// <summary>One header's keywords (FITS Standard 4.0, section 4). Errors throw InvalidDataException.</summary>
internal sealed class FitsHeader
{
    public const int BlockBytes = 2880;
    public const int CardBytes = 80;
    public const int MaxCards = 36_000;

    /// <summary>The standard's limit on NAXIS and on TFIELDS.</summary>
    public const int MaxIndex = 999;

    private readonly Dictionary<string, string> _values = [];

    /// <summary>The size of the following data, with padding. A double, since a bad header could overflow.</summary>
    public double DataBytes
    {
        get
        {
            var axes = Enumerable.Range(1, (int)Count("NAXIS", max: MaxIndex));
            var elements = axes.Any() ? axes.Aggregate(1.0, (product, axis) => product * Count($"NAXIS{axis}")) : 0;
            var bytes = Math.Abs(Number("BITPIX") ?? 8) / 8
                * (elements + (Text("PCOUNT") is null ? 0 : Count("PCOUNT")));
            return Math.Ceiling(bytes / BlockBytes) * BlockBytes;
        }
    }

    /// <summary>Reads the next header, or returns null if there is none that begins with this keyword.</summary>
    public static FitsHeader? Read(Stream stream, string firstKeyword)
    {
        var header = new FitsHeader();
        var block = new byte[BlockBytes];
        var length = stream.ReadAtLeast(block, BlockBytes, throwOnEndOfStream: false);
        if (!Encoding.Latin1.GetString(block).StartsWith($"{firstKeyword,-8}=", StringComparison.Ordinal))
        {
            return null;
        }

        stream.ReadExactly(block.AsSpan(length));
        for (var cards = BlockBytes / CardBytes; !header.AddCards(block); cards += BlockBytes / CardBytes)
        {
            if (cards >= MaxCards)
            {
                throw new InvalidDataException(
                    $"a header has no END within the limit of {MaxCards} cards. Get a sound copy.");
            }

            stream.ReadExactly(block);
        }

        return header;
    }

    /// <summary>A keyword's value without its quotes, or null if it is absent or blank.</summary>
    public string? Text(string keyword) => _values.GetValueOrDefault(keyword);

    public double? Number(string keyword) => Text(keyword) switch
    {
        null => null,
        var text when double.TryParse(
            text.ToUpperInvariant().Replace('D', 'E'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number) => number,
        var text => throw new InvalidDataException($"{keyword} is '{text}', which is no number. Mend the header."),
    };

    /// <summary>A required integer that is not negative.</summary>
    public long Count(string keyword, long max = long.MaxValue) => Number(keyword) switch
    {
        null => throw new InvalidDataException($"the header has no {keyword}. Mend the header."),
        { } number when number >= 0 && number <= max && double.IsInteger(number) => (long)number,
        _ => throw new InvalidDataException($"{keyword} cannot be {Text(keyword)}. Mend the header."),
    };

    /// <summary>Returns true at the END card.</summary>
    private bool AddCards(byte[] block)
    {
        for (var start = 0; start < BlockBytes; start += CardBytes)
        {
            var card = Encoding.Latin1.GetString(block, start, CardBytes);
            var keyword = card[..8].TrimEnd().ToUpperInvariant();
            if (keyword == "END")
            {
                return true;
            }

            if (card[8] == '=' && ValueOf(card[9..].TrimStart()) is { Length: > 0 } value)
            {
                _values.TryAdd(keyword, value);
            }
        }

        return false;
    }

    /// <summary>No keyword that we use holds a quote, so a string ends at the next one.</summary>
    private static string ValueOf(string field) =>
        (field.StartsWith('\'') ? field.Split('\'')[1] : field.Split('/')[0]).Trim();
}

/// <summary>Builds a header in the fixed format (FITS Standard 4.0, section 4.2), from short ASCII values.</summary>
internal sealed class FitsCards
{
    private readonly StringBuilder _cards = new();

    public FitsCards Add(string keyword, string text, string comment = "") =>
        Card(keyword, $"'{text,-8}'".PadRight(20), comment);

    public FitsCards Add(string keyword, bool value) => Card(keyword, value ? "T" : "F", "");

    public FitsCards Add(string keyword, double number, string comment = "") =>
        Card(keyword, number.ToString(CultureInfo.InvariantCulture), comment);

    public void WriteTo(Stream stream)
    {
        var text = $"{_cards}END";
        stream.Write(Encoding.ASCII.GetBytes(text + new string(' ', PaddingAfter(text.Length))));
    }

    /// <summary>The bytes that fill the last block of a header, or of its data.</summary>
    public static int PaddingAfter(long bytes) =>
        (int)((FitsHeader.BlockBytes - bytes % FitsHeader.BlockBytes) % FitsHeader.BlockBytes);

    private FitsCards Card(string keyword, string value, string comment)
    {
        var card = $"{keyword,-8}= {value,20}{(comment.Length > 0 ? " / " : "")}{comment}";
        ArgumentOutOfRangeException.ThrowIfGreaterThan(card.Length, FitsHeader.CardBytes);
        _cards.Append(card.PadRight(FitsHeader.CardBytes));
        return this;
    }
}
