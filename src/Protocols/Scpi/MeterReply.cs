using System.Globalization;
using System.Text.RegularExpressions;

namespace PolActors.Protocols.Scpi;

/// <summary>
/// Reads the number in a meter's reply. The whole reply must be a list of numbers, each with an optional label and
/// unit, so a number amid an error, a banner or noise is never taken for a reading.
/// </summary>
internal static partial class MeterReply
{
    /// <summary>SCPI reports an overload as 9.9e37. This is just below, to allow for rounding to a float.</summary>
    public const double OverloadThreshold = 9.8e37;

    private const int MaxQuoted = 60;

    private static readonly Dictionary<char, int> PrefixPowers = new()
    {
        ['f'] = -15,
        ['p'] = -12,
        ['n'] = -9,
        ['u'] = -6,
        ['\u00B5'] = -6,
        ['\u03BC'] = -6,
        ['m'] = -3,
        ['h'] = 2,
        ['k'] = 3,
        ['M'] = 6,
        ['G'] = 9,
    };

    /// <summary>A label ends in = or a colon, in a space, or at the number's sign, as in <c>R+004.21</c>.</summary>
    [GeneratedRegex(
        """
        \G[\s,;(\[{]*
        ( "?\p{L}[\w ()\[\]]{0,40}"?\s*[=:]\s* | (\p{L}[\w.]{0,40}:){2,} | \p{L}\w{0,40}\s+ | \p{L}{1,8}(?=[+-]) )?
        "?(?<number>([+-]\ *)?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)
        (\s*(?![eE]\b)(?<unit>(deg\s)?[\p{L}°%][\p{L}°%/\#]*)(?!\s*[=:]))?"?
        ( [\s,;)\]}]*(OK)?\z | (?=[\s,;)\]}]) )
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Entry { get; }

    [GeneratedRegex(@"err|fault|fail|over|under|invalid|\b(nak|nan|ol|ovld)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Complaint { get; }

    /// <param name="item">Which number of a list, from 1. Null takes the first, unless that may be no reading.</param>
    /// <param name="unit">A reply in this unit with another SI prefix is converted to it.</param>
    /// <exception cref="FormatException">The reply holds no reading. The message says why.</exception>
    public static double Parse(string reply, int? item, string unit)
    {
        var entries = Entry.Matches(reply);
        if (entries.Count == 0 || entries.Sum(entry => entry.Length) != reply.Length || Complaint.IsMatch(reply))
        {
            throw Refusal(reply, "is no reading. Check the query, and the port's settings.");
        }

        // A status comes first from some gauges, and 4,21 may have a decimal comma.
        if (item is null && entries.Count > 1 && !entries[0].Groups["number"].ValueSpan.ContainsAny(".eE"))
        {
            throw Refusal(reply, "is a list that begins with a whole number. Choose the reading, as with item = 2.");
        }

        var chosen = entries.ElementAtOrDefault((item ?? 1) - 1) ?? throw Refusal(reply, $"has no item {item}.");
        var value = double.Parse(chosen.Groups["number"].Value.Replace(" ", ""), CultureInfo.InvariantCulture);
        return Math.Abs(value) < OverloadThreshold
            ? Converted(value, chosen.Groups["unit"].Value, unit)
            : throw Refusal(reply, "is an overload. Check the sensor, and the meter's range.");
    }

    /// <summary>The unit of a reply that parses, if it has one that is not the stated one with any prefix.</summary>
    public static string? OtherUnit(string reply, int? item, string unit) =>
        Entry.Matches(reply)[(item ?? 1) - 1].Groups["unit"].Value is not "" and var sent && unit != ""
        && !sent.Equals(unit, StringComparison.OrdinalIgnoreCase) && !Powers(sent, unit).Any()
            ? sent
            : null;

    private static double Converted(double value, string sent, string wanted)
    {
        var power = Powers(sent, wanted).FirstOrDefault();
        return power < 0 ? value / Math.Pow(10, -power) : value * Math.Pow(10, power);
    }

    private static IEnumerable<int> Powers(string sent, string wanted) =>
        from given in Readings(sent is [_, .., 'D' or 'A', 'C'] ? sent[..^2] : sent)
        join stated in Readings(wanted) on given.Base equals stated.Base
        select given.Power - stated.Power;

    /// <summary>A unit as it stands, and as a prefix and a base if it can be read so.</summary>
    private static (string Base, int Power)[] Readings(string unit) =>
        unit.Length > 1 && PrefixPowers.TryGetValue(unit[0], out var power)
            ? [(unit, 0), (unit[1..], power)]
            : [(unit, 0)];

    private static FormatException Refusal(string reply, string problem)
    {
        var shown = string.Concat(reply.Take(MaxQuoted).Select(each => char.IsControl(each) ? '?' : each));
        return new($"the reply \"{shown}{(reply.Length > MaxQuoted ? "..." : "")}\" {problem}");
    }
}
