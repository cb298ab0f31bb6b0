namespace PolActors.Protocols.BoardFormats.Text;

/// <param name="WireBytes">With its line ending.</param>
internal sealed record ReceivedLine(TextLine Line, int WireBytes, double ArrivalS);

/// <summary>
/// Decides when a board's first lines have shown its pattern. Two lines of plain numbers are enough. Lines with words
/// need more, since a banner may repeat one too, as in "Calibrating 10%". docs/board-text.md gives the rules, whose
/// numbers are conventions.
/// </summary>
/// <param name="columns">Empty if none are listed.</param>
internal sealed class PatternLearner(IReadOnlyList<string> columns, double sampleRateHz)
{
    private const int MinSamples = 3, MinBurstSamples = 16, CertainSamples = 200;
    private const double SteadyS = 2, PatienceS = 5, LongPatienceS = 20, MaxRateRatio = 2.5;

    /// <summary>A line that follows this share of all the waiting is the first of its sample.</summary>
    private const double MinPauseShare = 0.8;

    private (long Lines, RowPattern? Pattern) _searched;

    /// <summary>Some lines repeat, and only time will tell whether they are the samples.</summary>
    public bool HasCandidate => _searched.Pattern is not null;

    /// <summary>Set if the pattern rests on a guess that the user should check.</summary>
    public string? Warning { get; private set; }

    /// <summary>Looks at the last line, as each arrives.</summary>
    public RowPattern? TrySimple(IReadOnlyList<ReceivedLine> lines, bool isIdle)
    {
        var last = lines[^1].Line;
        if (!IsUsable(last) || LinePattern.Of(last) is not { IsSimple: true } pattern)
        {
            return null;
        }

        if (columns.Count == 0)
        {
            var banner = lines.Select(each => each.Line).TakeWhile(line => !pattern.Matches(line));
            return lines is [.., var before, _] && pattern.Matches(before.Line)
                ? RowPattern.Unlisted([pattern], banner)
                : null;
        }

        // One line alone may be the end of a longer one, unless the board then falls silent.
        return RowPattern.Listed([pattern], columns) is { } row
            && (row.CountNamed() == columns.Count || pattern.Labels().All(label => label == ""))
            && (isIdle || lines.SkipLast(1).Any(each => pattern.Matches(each.Line)))
            ? row
            : null;
    }

    /// <summary>Looks at all the lines.</summary>
    public RowPattern? TryWorded(IReadOnlyList<ReceivedLine> lines, long linesSeen, LineState state, double nowS)
    {
        // Searching at each eighth of growth keeps the total work in proportion to the lines.
        if (linesSeen - _searched.Lines > (state == LineState.Active ? lines.Count / 8 : 0))
        {
            _searched = (linesSeen, Search(lines));
        }

        return _searched.Pattern is { } row && IsProven(row, lines, state, nowS) ? row : null;
    }

    private static bool IsUsable(TextLine line) =>
        line is { IsComment: false, IsPrintable: true, PassesChecksum: not false, Numbers.Count: > 0 };

    private bool IsProven(RowPattern row, IReadOnlyList<ReceivedLine> lines, LineState state, double nowS)
    {
        double[] arrivals = [.. lines.Where(each => row.Lines[0].Matches(each.Line)).Select(each => each.ArrivalS)];
        if (arrivals.Length is < MinSamples or >= CertainSamples)
        {
            return arrivals.Length >= CertainSamples;
        }

        var (spanS, waitedS) = (arrivals[^1] - arrivals[0], nowS - arrivals[0]);
        var rateRatio = (arrivals.Length - 1) / (spanS * sampleRateHz);
        if ((spanS >= SteadyS && rateRatio is > 1 / MaxRateRatio and < MaxRateRatio)
            || (columns.Count > 0 && row.CountNamed() == columns.Count))
        {
            return true;
        }

        // A banner ends with some other line, as a rule.
        var linesSince = lines.Reverse().TakeWhile(each => !row.Lines.Any(line => line.Matches(each.Line))).Count();
        var hasPaused = state != LineState.Active && nowS - lines[^1].ArrivalS >= SteadyS / 2;
        var isBurst = arrivals.Length >= MinBurstSamples && hasPaused && waitedS >= SteadyS;
        return (linesSince <= 1 && (state == LineState.Closed || isBurst))
            || (linesSince == 0 && waitedS >= (hasPaused || columns.Count > 0 ? PatienceS : LongPatienceS));
    }

    private RowPattern? Search(IReadOnlyList<ReceivedLine> lines)
    {
        TextLine[] usable = [.. lines.Select(each => each.Line).Where(IsUsable)];
        RowPattern? Search(bool suffixesAreValues) =>
            PatternFinder.FindCycle(usable, suffixesAreValues) is { } cycle ? Name(cycle, lines) : null;
        return Search(suffixesAreValues: false) ?? (columns.Count > 0 ? Search(suffixesAreValues: true) : null);
    }

    private RowPattern? Name(LinePattern[] cycle, IReadOnlyList<ReceivedLine> lines)
    {
        var (first, isCertain) = FindFirstLine(cycle, lines);
        LinePattern[] From(int start) => [.. cycle[start..], .. cycle[..start]];
        Warning = null;
        if (columns.Count == 0)
        {
            return RowPattern.Unlisted(
                From(first), lines.Select(each => each.Line).TakeWhile(line => !cycle.Any(each => each.Matches(line))));
        }

        // With no pause to show where a sample begins, the order of the columns does.
        var fitting = Enumerable.Range(first, cycle.Length)
            .Select(start => RowPattern.Listed(From(start % cycle.Length), columns))
            .OfType<RowPattern>().ToList();
        var row = (isCertain ? null : fitting.Find(each => each.Columns[0] == 0)) ?? fitting.FirstOrDefault();
        if (row is not null && !isCertain && row.CountNamed() == 0)
        {
            Warning = $"nothing shows which line begins a sample, and {columns[0]} is taken from lines like "
                + $"|{row.Lines[0].Example}|. To be sure, name the columns as the board labels them.";
        }

        // A line that comes with every sample need not be among the columns.
        return row ?? (cycle.Select(line => RowPattern.Listed([line], columns)).OfType<RowPattern>().ToList() switch
        {
            [var only] => only,
            var several => several.Find(each => each.CountNamed() > 0),
        });
    }

    /// <summary>
    /// The line of a cycle that follows the pauses, or a rule or banner; failing those, the first seen.
    /// </summary>
    private static (int Index, bool IsCertain) FindFirstLine(LinePattern[] cycle, IReadOnlyList<ReceivedLine> lines)
    {
        int[] kinds = [.. lines.Select(each => Array.FindIndex(cycle, line => line.Matches(each.Line)))];
        var (waitsS, pauses, rules) = (new double[cycle.Length], new int[cycle.Length], new int[cycle.Length]);
        for (var at = 1; at < kinds.Length; at++)
        {
            if (kinds[at] >= 0)
            {
                waitsS[kinds[at]] += lines[at].ArrivalS - lines[at - 1].ArrivalS;
                pauses[kinds[at]] += lines[at].ArrivalS > lines[at - 1].ArrivalS ? 1 : 0;

                // The very first line may be the end of one that the opening of the port cut.
                rules[kinds[at]] += kinds[at - 1] < 0 && lines[at - 1].Line.Numbers.Count == 0
                    && (at > 1 || lines[0].Line.Text.Length > cycle.Max(line => line.Key.Length)) ? 1 : 0;
            }
        }

        var (paused, ruled) = (Array.IndexOf(waitsS, waitsS.Max()), Array.IndexOf(rules, rules.Max()));
        return cycle.Length == 1 ? (0, true)
            : pauses[paused] >= MinSamples - 1 && waitsS[paused] > MinPauseShare * waitsS.Sum() ? (paused, true)
            : rules[ruled] > MinPauseShare * rules.Sum() ? (ruled, true)
            : (kinds.First(kind => kind >= 0), false);
    }
}
