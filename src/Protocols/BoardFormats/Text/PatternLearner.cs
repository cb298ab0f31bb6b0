namespace PolActors.Protocols.BoardFormats.Text;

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

    private (long Lines, RowPattern? Pattern) _searched;

    /// <summary>Some lines repeat, and only time will tell whether they are the samples.</summary>
    public bool HasCandidate => _searched.Pattern is not null;

    /// <summary>The line was idle before its first byte, so that byte began a sample or a banner.</summary>
    public bool BeganInSilence { get; set; }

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

            // Two lines such as "Gain: 2" and "Gain: 4" may well be a banner.
            return lines is [.., var before, _] && pattern.Matches(before.Line)
                && (pattern.Values.Length > 1 || pattern.Key[0] == TextLine.Slot)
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
        RowPattern? Search(bool doubtsAreValues) =>
            PatternFinder.FindCycle(usable, doubtsAreValues) is { } cycle ? Name(cycle, lines) : null;
        return Search(doubtsAreValues: false) ?? (columns.Count > 0 ? Search(doubtsAreValues: true) : null);
    }

    private RowPattern? Name(LinePattern[] cycle, IReadOnlyList<ReceivedLine> lines)
    {
        var (first, isCertain) = SampleStart.Find(cycle, lines, BeganInSilence);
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
}
