using System.Text.RegularExpressions;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Times;

/// <summary>What people call a column of times, and its unit.</summary>
internal static partial class TimeNames
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    [GeneratedRegex(
        @"\A((?-i:t)|x[_-](value|axis)|(rel\w*|elapsed|unix|epoch|sample|test)?[ _]?time(stamp)?|elapsed|epoch|uptime"
        + @"|zeit|temps|tiempo|tempo|tijd|tid|czas|millis|micros|sec(ond)?s?|mjd|время|时间|時間)(?![\p{L}0-9])",
        AnyCase)]
    private static partial Regex Title { get; }

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+")]
    private static partial Regex Word { get; }

    public static bool IsTime(TableColumn column) => Title.IsMatch(column.Name)
        || (Word.Match(column.Name).Value is "Time" or "time" or "t" && UnitOf(column) is not null);

    /// <summary>The unit that the column states, or else one among the words of its name, as in time_ms.</summary>
    public static string? UnitOf(TableColumn column) => column.Unit
        ?? Word.Matches(column.Name).Select(word => word.Value).LastOrDefault(word => Seconds(word) is not null);

    /// <summary>Null if this is no unit of time.</summary>
    public static double? Seconds(string? unit) => unit?.ToLowerInvariant() switch
    {
        "ps" => 1e-12,
        "ns" or "nsec" or "nanosecond" or "nanoseconds" => 1e-9,
        "us" or "µs" or "μs" or "usec" or "µsec" or "micros" or "microsecond" or "microseconds" or "мкс" => 1e-6,
        "ms" or "msec" or "millis" or "millisecond" or "milliseconds" or "мс" => 1e-3,
        "s" or "sec" or "secs" or "second" or "seconds" or "sek" or "sekunden" or "с" => 1,
        "min" or "mins" or "minute" or "minutes" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
        "d" or "day" or "days" or "mjd" => 86_400,
        _ => null,
    };
}
