using System.Text.RegularExpressions;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Times;

namespace PolActors.Storage.Tables.Layout;

/// <summary>The rate and the first sample's time, as a table's header states them.</summary>
internal sealed partial record StatedTiming(double? RateHz, double StartSeconds)
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;
    private const string Before = """(?<=\A[\s#%!/*"]*|[,;\t]\s*"?)""";
    private const string Value = """
        (_(?<unit>[a-z]+)|\s*[(\[](?<unit>[^)\]]{1,12})[)\]])?[\s":=,;]+((CH[0-9]|Analog):)?
        (?<number>[+-]?[0-9]+([.,'\ ][0-9]+)*(e[+-]?[0-9]+)?)(?![0-9])[\s",;]*(?<unit>[^\s",;0-9]*)
        """;

    private const int MaxLineLength = 1000;

    [GeneratedRegex(
        Before + @"((sampl(e|ing)|scan|data)[\ _]?(rate|freq(uency)?)|rate|fs|abtastrate)" + Value,
        AnyCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Rate { get; }

    [GeneratedRegex(
        Before + @"((sampl(e|ing)|time)[\ _]?(interval|period|step)|[tx]inc(rement)?|dt|delta[\ _]?t)" + Value,
        AnyCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Period { get; }

    [GeneratedRegex(Before + "(t0|xorg)" + Value, AnyCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Start { get; }

    public static StatedTiming Of(IEnumerable<HeadRow> rows, HeaderRows header)
    {
        // Rigol writes its time base under two names of its own, in the row of units.
        double? Under(string name) => header is ({ } names, { } units)
            ? Number(units[names.Cells.ToList().IndexOf(name)])
            : null;
        double? Find(Regex key, Func<string, double?> scale) => rows.Where(row => row.Line.Length < MaxLineLength)
            .Select(row => key.Match(row.Line)).Where(match => match.Success)
            .Select(match => Quantity(match, scale)).FirstOrDefault(value => value is not null);

        // Yokogawa writes it once for each channel.
        double? Beside(string key) => Number(rows.FirstOrDefault(row => row[0] == key)?[1] ?? "");

        var rateHz = (1 / (Under("Increment") ?? Beside("HResolution")))
            ?? Find(Rate, Hertz) ?? (1 / Find(Period, TimeNames.Seconds));
        var startS = Under("Start") ?? Beside("HOffset") ?? Find(Start, TimeNames.Seconds);
        return new StatedTiming(RoundedIfValid(rateHz), startS ?? 0);
    }

    public static double? RoundedIfValid(double? rateHz) =>
        rateHz is > 1e-300 and < 1e300 ? SampleRateEstimate.RoundToFewestDigits(rateHz.Value) : null;

    public static double? Number(string text) =>
        PlainNumber.TryParse(text, '.', out var value) || PlainNumber.TryParse(text, ',', out value) ? value : null;

    // An unknown unit, or a number like 1,000, gives nothing rather than a guess.
    private static double? Quantity(Match match, Func<string, double?> scale)
    {
        var number = match.Groups["number"].Value;
        var unit = match.Groups["unit"].Captures.Select(each => each.Value).FirstOrDefault(each => each != "");
        return NumberStyle.Ambiguous.IsMatch(number) && number.Contains(',') ? null
            : Number(number) * (unit is null ? 1 : scale(unit));
    }

    private static double? Hertz(string unit) =>
        unit.ToUpperInvariant() is "HZ" or "S/S" or "SA/S" or "SPS" or "SAMPLES/S" or "1/S" ? 1
        : unit is ['k' or 'K' or 'M' or 'G' or 'm', .. var rest] && Hertz(rest) == 1
            ? unit[0] switch { 'G' => 1e9, 'M' => 1e6, 'm' => 1e-3, _ => 1e3 }
            : null;
}
