using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Storage;

namespace PolActors.Cli.Terminal;

/// <summary>Runs a command line, and turns each failure that a user can cure into one message and a status.</summary>
internal static class CommandRunner
{
    public static async Task<int> RunAsync(
        Command root, string[] arguments, TextWriter output, TextWriter error, CancellationToken interrupt)
    {
        var verbose = new Option<bool>("--verbose") { Description = "Print the log too.", Recursive = true };
        var logPath = new Option<string?>("--log")
        {
            Description = "Append the log to this file, with the cause of each failure.",
            HelpName = "FILE",
            Recursive = true,
        };
        root.Options.Add(verbose);
        root.Options.Add(logPath);
        root.Options.Add(new HelpOption());
        root.Options.Add(new VersionOption());

        // A path may begin with @.
        var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(arguments is [] ? ["--help"] : arguments, parser);
        if (parsed.Errors.Count > 0)
        {
            return Refuse(error, UsageError.Describe(parsed));
        }

        try
        {
            using var log = new CommandLog(error, parsed.GetValue(verbose), parsed.GetValue(logPath));
            var invocation = new Invocation(log)
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
                Output = arguments is [] ? error : output,
                Error = error,
            };
            var logger = log.Factory.CreateLogger(typeof(CommandRunner));
            logger.Write(
                LogLevel.Information, $"polactors {string.Join(' ', arguments)} (version {BuildInfo.Version})");
            var status = await InvokeAsync(parsed, invocation, logger, interrupt);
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

    /// <summary>The log of the command that is running. A command that a program invokes by itself has none.</summary>
    public static CommandLog? Log(this ParseResult parsed) => (parsed.InvocationConfiguration as Invocation)?.Log;

    public static ILoggerFactory Logs(this ParseResult parsed) => parsed.Log()?.Factory ?? NullLoggerFactory.Instance;

    /// <summary>For an error that comes with a result, and so is no exception.</summary>
    public static void PrintError(this ParseResult parsed, string message)
    {
        parsed.Log()?.Shown.Write(LogLevel.Error, message);
        Refuse(parsed.InvocationConfiguration.Error, message);
    }

    /// <summary>Logs a finished sentence, in which braces are text and no template.</summary>
    public static void Write(this ILogger logger, LogLevel level, string text, Exception? cause = null) =>
        logger.Log(level, default, text, cause, (state, _) => state);

    /// <summary>The names of a command and of those it lies under, as typed.</summary>
    public static string FullName(this CommandResult command) =>
        command.Parent is CommandResult parent ? $"{parent.FullName()} {command.Command.Name}" : command.Command.Name;

    /// <summary>Null for a bug, whose stack trace is worth seeing.</summary>
    public static string? Explain(Exception failure) => failure switch
    {
        InputException => failure.Message,
        UnauthorizedAccessException => $"{failure.Message} Check its permissions, or choose another path.",
        IOException when IsDiskFull(failure) => $"{failure.Message}. Free some space, or write to another disk.",
        IOException => failure.Message,
        OutOfMemoryException => "out of memory. Ask for less (a lower nside, a shorter run), or free some memory.",
        AggregateException { InnerException: { } inner } => Explain(inner),
        _ => null,
    };

    private static async Task<int> InvokeAsync(
        ParseResult parsed, Invocation invocation, ILogger logger, CancellationToken interrupt)
    {
        try
        {
            var status = await parsed.InvokeAsync(invocation, interrupt);
            logger.Write(LogLevel.Information, $"ended with status {status}");
            return status;
        }
        catch (Exception failure)
        {
            logger.Write(LogLevel.Error, "ended with an exception", failure);
            throw;
        }
    }

    /// <summary>ENOSPC on Unix, ERROR_DISK_FULL on Windows.</summary>
    private static bool IsDiskFull(Exception failure) => failure.HResult is 28 or unchecked((int)0x80070070);

    private static int Refuse(TextWriter error, string message)
    {
        error.WriteLine($"error: {TerminalText.Printable(message)}");
        return ExitStatus.BadInput;
    }

    private sealed class Invocation(CommandLog log) : InvocationConfiguration
    {
        public CommandLog Log => log;
    }
}
