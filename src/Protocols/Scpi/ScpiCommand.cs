using System.Text.RegularExpressions;

namespace PolActors.Protocols.Scpi;

/// <summary>
/// What a line of SCPI asks for. Semicolons join commands, and the replies to their queries come in one line, joined
/// in the same way (IEEE 488.2).
/// </summary>
internal static partial class ScpiCommand
{
    /// <summary>Up to the next semicolon that is outside quotes.</summary>
    [GeneratedRegex("""("[^"]*"|[^;])+""", RegexOptions.NonBacktracking)]
    private static partial Regex Unit { get; }

    /// <summary><c>SYSTem:ERRor?</c> with any nodes below it, or the plain <c>ERR?</c> of older instruments.</summary>
    [GeneratedRegex(@"\A:?(SYST\S*:ERR\S*|ERR(OR)?)\?", RegexOptions.IgnoreCase)]
    private static partial Regex ErrorQuery { get; }

    /// <summary>The code 0, however it is signed and whatever follows it, or words to that effect.</summary>
    [GeneratedRegex("""\A(:?[A-Z:]+\s+)?[+-]?0+(\z|[\s,:"])|\A"?(no errors?|none|ok)\W*\z""", RegexOptions.IgnoreCase)]
    private static partial Regex NoError { get; }

    public static bool IsQuery(string command) => command.Contains('?');

    /// <summary>The part of a line that asks for the next error. Null if none does.</summary>
    public static string? ErrorQueryIn(string command) => Units(command).FirstOrDefault(ErrorQuery.IsMatch);

    /// <summary>The error that the reply to a line reports. Null if it reports none, or none was asked for.</summary>
    public static string? ErrorIn(string command, string reply)
    {
        var (queries, replies) = (Units(command).Where(IsQuery).ToArray(), Units(reply));

        // A query that fails has no reply, so the others cannot be told apart.
        return !queries.Any(ErrorQuery.IsMatch) ? null
            : replies.Length < queries.Length ? $"only {reply} in reply to {command}"
            : queries.Zip(replies)
                .FirstOrDefault(each => ErrorQuery.IsMatch(each.First) && !NoError.IsMatch(each.Second)).Second;
    }

    private static string[] Units(string line) => [.. Unit.Matches(line).Select(unit => unit.Value.Trim())];
}
