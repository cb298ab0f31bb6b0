using System.Globalization;
using System.Text;

namespace PolActors.Storage.Fits;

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
