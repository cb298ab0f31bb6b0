using System.Globalization;

namespace PolActors.Storage.Tables.Cells;

/// <summary>Reads a column of clock times, with or without dates and zones, as seconds since its first.</summary>
internal sealed class ClockReader
{
    private const int SecondsPerDay = 86_400;

    private static readonly string[] DayFirst = ["d/M/yyyy", "d/M/yy", "d.M.yyyy", "d.M.yy", "d-M-yyyy", "yyyyMMdd"];

    private string _date = "";
    private int[] _dayCandidates = [];
    private long _daySeconds;
    private long? _firstSeconds;
    private double _firstFraction;
    private long _lastSeconds;

    public bool TryRead(ReadOnlySpan<char> cell, out double seconds)
    {
        seconds = double.NaN;
        var colon = cell.IndexOf(':');
        var start = cell[..Math.Max(0, colon)].LastIndexOfAnyExceptInRange('0', '9') + 1;
        var rest = cell[start..];
        if (colon < 0 || !TakeNumber(ref rest, out var hour) || !TakePart(ref rest, out var minute))
        {
            return false;
        }

        var hasSeconds = TakePart(ref rest, out var second);
        var fraction = TakeFraction(ref rest);

        // Spreadsheets shorten a time to 59:58.5, which starts again each hour.
        var lacksHours = !hasSeconds && fraction is not null;
        var wholeSeconds = lacksHours ? (60L * hour) + minute : (3600L * hour) + (60 * minute) + second;
        if (OffsetSeconds(rest.TrimStart(' '), hour) is not { } offset || !TakeDate(cell[..start].TrimEnd(" T,_-")))
        {
            return false;
        }

        wholeSeconds += offset + _daySeconds;
        var cycleS = lacksHours ? 3600 : SecondsPerDay;
        if (start == 0 && _firstSeconds is not null && wholeSeconds < _lastSeconds - (cycleS / 2))
        {
            (wholeSeconds, _daySeconds) = (wholeSeconds + cycleS, _daySeconds + cycleS);
        }

        _firstFraction = _firstSeconds is null ? fraction ?? 0 : _firstFraction;
        (_firstSeconds, _lastSeconds) = (_firstSeconds ?? wholeSeconds, wholeSeconds);
        seconds = Math.Round(wholeSeconds - _firstSeconds.Value + ((fraction ?? 0) - _firstFraction), 9);
        return true;
    }

    private static bool TakeNumber(ref ReadOnlySpan<char> text, out int number)
    {
        var digits = text[..DigitCount(text)];
        text = text[digits.Length..];
        return int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out number);
    }

    private static bool TakePart(ref ReadOnlySpan<char> text, out int number)
    {
        var isThere = text is [':', >= '0' and <= '6', >= '0' and <= '9', ..];
        number = isThere ? (10 * (text[1] - '0')) + text[2] - '0' : 0;
        text = isThere ? text[3..] : text;
        return isThere;
    }

    private static double? TakeFraction(ref ReadOnlySpan<char> text)
    {
        if (text is not ['.' or ',', ..]
            || !PlainNumber.TryParse(text[..(1 + DigitCount(text[1..]))], text[0], out var fraction))
        {
            return null;
        }

        text = text[(1 + DigitCount(text[1..]))..];
        return fraction;
    }

    private static int DigitCount(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var count ? count : text.Length;

    private static int? OffsetSeconds(ReadOnlySpan<char> ending, int hour) => ending switch
    {
        "" or "Z" or "UTC" or "GMT" => 0,
        "AM" or "am" => hour == 12 ? -SecondsPerDay / 2 : 0,
        "PM" or "pm" => hour == 12 ? 0 : SecondsPerDay / 2,
        ['+' or '-', .. var zone] when TimeSpan.TryParseExact(zone, [@"hh\:mm", "hhmm", "hh"], null, out var span) =>
            (ending[0] == '+' ? -1 : 1) * (int)span.TotalSeconds,
        _ => null,
    };

    // 01/02/2024 is ambiguous. Only the step from the previous date matters, and the shortest is taken.
    private bool TakeDate(ReadOnlySpan<char> date)
    {
        if (date.SequenceEqual(_date))
        {
            return true;
        }

        var culture = CultureInfo.InvariantCulture;
        int[] none = [];
        int[] candidates =
        [
            .. DateOnly.TryParse(date, culture, out var one) ? [one.DayNumber] : none,
            .. DateOnly.TryParseExact(date, DayFirst, culture, default, out var other) ? [other.DayNumber] : none,
        ];
        if (candidates.Length == 0)
        {
            return false;
        }

        var steps = candidates.SelectMany(_ => _dayCandidates, (now, before) => now - before);
        _daySeconds += (long)SecondsPerDay * steps.DefaultIfEmpty().MinBy(Math.Abs);
        (_date, _dayCandidates) = (date.ToString(), candidates);
        return true;
    }
}
