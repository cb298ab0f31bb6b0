using System.Text.RegularExpressions;
using PolActors.Storage.Text;

namespace PolActors.Cli.Terminal;

/// <summary>Describes a command line's first error in one line.</summary>
internal static partial class UsageError
{
    public static string Describe(ParseResult parsed) =>
        $"{FirstError(parsed)} See '{parsed.CommandResult.FullName()} --help'.";

    private static string FirstError(ParseResult parsed)
    {
        // A misspelt option is often the cause of the other errors, and may have been taken for an argument.
        var command = parsed.CommandResult.Command;
        var tokens = parsed.CommandResult.Tokens.Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        if (tokens.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal)) is { } option)
        {
            var options = command.Options.Union(parsed.RootCommandResult.Command.Options.Where(each => each.Recursive));
            return $"unknown option '{option}'.{Suggest(option, options.Select(known => known.Name))}";
        }

        if (parsed.UnmatchedTokens is [var word, ..])
        {
            return command.Subcommands.Count > 0
                ? $"unknown command '{word}'.{Suggest(word, command.Subcommands.Select(known => known.Name))}"
                : $"unexpected argument '{word}'.";
        }

        return DotNetType().Replace(parsed.Errors[0].Message, " as a whole number").ReplaceLineEndings(" ");
    }

    private static string Suggest(string typed, IEnumerable<string> known) =>
        NameSuggestions.Nearest(typed, known) is { } nearest ? $" Did you mean '{nearest}'?" : "";

    [GeneratedRegex(@" as expected type 'System\.[^']*Int[^']*'")]
    private static partial Regex DotNetType();
}
