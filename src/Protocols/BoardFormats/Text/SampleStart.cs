using PolActors.Numerics.Fitting;

namespace PolActors.Protocols.BoardFormats.Text;

/// <param name="WireBytes">With the first byte of its ending.</param>
/// <param name="BlankBytes">What follows before the next line: the rest of its ending, and any blank lines.</param>
internal sealed record ReceivedLine(TextLine Line, int WireBytes, double ArrivalS, int BlankBytes = 0);

/// <summary>
/// Finds which line of a cycle begins a sample. A wrong choice would pair each value with the next sample's others.
/// </summary>
internal static class SampleStart
{
    /// <summary>A line's sign is clear if it is so many times that of every other line. A convention.</summary>
    private const double MinContrast = 4;

    /// <summary>
    /// By the strongest sign that there is: a rule or a blank line before every sample, then being the board's first
    /// line, then the longest pause. With none, it is the first line seen.
    /// </summary>
    public static (int Index, bool IsCertain) Find(
        LinePattern[] cycle, IReadOnlyList<ReceivedLine> lines, bool beganInSilence)
    {
        int[] kinds = [.. lines.Select(each => Array.FindIndex(cycle, line => line.Matches(each.Line)))];
        var first = Array.FindIndex(kinds, kind => kind >= 0);
        var usualBlankBytes = lines.SkipLast(1).Where((_, at) => kinds[at] >= 0).Min(each => each.BlankBytes);
        int? Clearest(Func<int, double> sign)
        {
            var ofKind = Enumerable.Range(1, kinds.Length - 1).ToLookup(at => kinds[at], sign);
            var ranked = cycle.Select((_, kind) => (Kind: kind, Sign: RobustStatistics.Median(ofKind[kind])))
                .OrderByDescending(each => each.Sign).ToArray();
            return ranked[0].Sign > MinContrast * ranked[1].Sign ? ranked[0].Kind : null;
        }

        // The very first line may be the end of one that the opening of the port cut.
        var isBoardsFirst = beganInSilence || first > 1
            || (first == 1 && lines[0].Line.Text.Length > cycle.Max(line => line.Example.Length));
        var start = cycle.Length == 1 ? 0
            : Clearest(at => kinds[at - 1] < 0 || lines[at - 1].BlankBytes > usualBlankBytes ? 1 : 0)
                ?? (isBoardsFirst ? kinds[first] : Clearest(at => lines[at].ArrivalS - lines[at - 1].ArrivalS));
        return (start ?? kinds[first], start is not null);
    }
}
