namespace PolActors.Cli.Terminal;

internal static class TerminalText
{
    /// <summary>Names come from files and boards, and a control character in one could drive the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(
            text.Select(character => char.IsControl(character) && character is not ('\n' or '\t') ? '?' : character));
}
