namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>Finds, among a board's first lines, those that it prints for every sample.</summary>
internal static class PatternFinder
{
    /// <summary>A convention that allows for damaged lines: what holds this often is taken to be the rule.</summary>
    private const double Mostly = 0.75;

    /// <summary>
    /// The commonest line, and those that come as often between its repeats, in their order. Null if such lines are not
    /// most of those with numbers.
    /// </summary>
    /// <param name="doubtsAreValues">Reads a doubtful number as a value even if it never changes.</param>
    public static LinePattern[]? FindCycle(IReadOnlyList<TextLine> lines, bool doubtsAreValues)
    {
        var fixedNumbers = lines.GroupBy(line => line.Skeleton)
            .ToDictionary(group => group.Key, group => FindFixedNumbers([.. group], doubtsAreValues));
        var patterns = lines.Select(line => new LinePattern(line, fixedNumbers[line.Skeleton].Contains))
            .Where(pattern => pattern.Values.Length > 0).ToList();
        var top = patterns.AsEnumerable().Reverse().CountBy(pattern => pattern.Key).OrderByDescending(key => key.Value)
            .FirstOrDefault();
        if (top.Value < 2)
        {
            return null;
        }

        int[] starts = [.. Enumerable.Range(0, patterns.Count).Where(at => patterns[at].Key == top.Key)];
        var between = patterns[starts[0]..starts[^1]];
        var members = between.CountBy(pattern => pattern.Key).Where(key => key.Value >= Mostly * (starts.Length - 1))
            .Select(key => key.Key).ToHashSet();
        return 2 * between.Count(pattern => members.Contains(pattern.Key)) <= between.Count
            ? null
            : starts.Zip(starts.Skip(1))
                .Select(pair => patterns[pair.First..pair.Second].Where(each => members.Contains(each.Key)).ToArray())
                .LastOrDefault(cycle => cycle.Length == members.Count
                    && cycle.DistinctBy(each => each.Key).Count() == cycle.Length);
    }

    /// <summary>
    /// Of lines that differ only in their numbers, the numbers that are parts of names. Such a number looks like one,
    /// and either stays the same, or goes round a few values, as in "Sensor 1:" and "Sensor 2:".
    /// </summary>
    private static HashSet<int> FindFixedNumbers(TextLine[] lines, bool doubtsAreValues)
    {
        var example = lines[^1];
        var numbers = Enumerable.Range(0, example.Numbers.Count);
        var hasValue = numbers.Any(number => example.RoleOf(number) == NumberRole.Value);
        bool IsFixed(int number)
        {
            string[] texts = [.. lines.Select(line => line.TextOf(number).ToString())];
            var isConstant = texts.CountBy(text => text).Max(text => text.Value) > Mostly * texts.Length;
            return IsCyclic(texts) || (isConstant && (example.RoleOf(number) == NumberRole.Label || !doubtsAreValues));
        }

        var doubtful = numbers.Where(number => hasValue && example.RoleOf(number) != NumberRole.Value)
            .ToLookup(IsFixed);

        // If one number that is joined to a letter changes, then the board prints its values so.
        var joinsValues = doubtful[false].Any(number => example.Numbers[number].Start > 0
            && char.IsLetter(example.Text[example.Numbers[number].Start - 1]));
        return [.. doubtful[true].Where(number => !joinsValues || example.RoleOf(number) == NumberRole.Label)];
    }

    // In a cycle, each text is nearly always followed by the same other one.
    private static bool IsCyclic(string[] texts)
    {
        var successors = texts.Zip(texts.Skip(1)).GroupBy(pair => pair.First, pair => pair.Second).ToList();
        var predicted = successors.Sum(nexts => nexts.Where(next => next != nexts.Key).CountBy(next => next)
            .Select(next => next.Value).DefaultIfEmpty().Max());
        return 2 * successors.Count <= texts.Length && predicted >= Mostly * (texts.Length - 1);
    }
}
