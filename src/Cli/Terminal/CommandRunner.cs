using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using PolActors.Readout;

namespace PolActors.Cli.Terminal;

/// <summary>Runs a command line, and turns each failure that a user can cure into one message and a status.</summary>
internal static class CommandRunner
{
    public static async Task<int> RunAsync(
        Command root, string[] arguments, TextWriter output, TextWriter error, CancellationToken interrupt)
    {
        root.Options.Add(new HelpOption());
        root.Options.Add(new VersionOption());

        // A path may begin with @.
        var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(arguments is [] ? ["--help"] : arguments, parser);
        if (parsed.Errors.Count > 0)
        {
            return Refuse(error, UsageError.Describe(parsed));
        }

        var invocation = new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
            Output = arguments is [] ? error : output,
            Error = error,
        };
        try
        {
            var status = await parsed.InvokeAsync(invocation, interrupt);
            return arguments is [] ? ExitStatus.BadInput : status;
        }
        catch (OperationCanceledException) when (interrupt.IsCancellationRequested)
        {
            error.WriteLine("interrupted");
            return ExitStatus.Interrupted;
        }
        catch (Exception failure) when (Explain(failure) is { } message)
        {
            return Refuse(error, message);
        }
    }

    /// <summary>The names of a command and of those it lies under, as typed.</summary>
    public static string FullName(this CommandResult command) =>
        command.Parent is CommandResult parent ? $"{parent.FullName()} {command.Command.Name}" : command.Command.Name;

    /// <summary>Null for a bug, whose stack trace is worth seeing.</summary>
    private static string? Explain(Exception failure) => failure switch
    {
        InputException => failure.Message,
        UnauthorizedAccessException => $"{failure.Message} Check its permissions, or choose another path.",
        IOException when IsDiskFull(failure) => $"{failure.Message}. Free some space, or write to another disk.",
        IOException => failure.Message,
        OutOfMemoryException => "out of memory. Ask for less (a lower nside, a shorter run), or free some memory.",
        AggregateException { InnerException: { } inner } => Explain(inner),
        _ => null,
    };

    /// <summary>ENOSPC on Unix, ERROR_DISK_FULL on Windows.</summary>
    private static bool IsDiskFull(Exception failure) => failure.HResult is 28 or unchecked((int)0x80070070);

    private static int Refuse(TextWriter error, string message)
    {
        error.WriteLine($"error: {TerminalText.Printable(message)}");
        return ExitStatus.BadInput;
    }
}
