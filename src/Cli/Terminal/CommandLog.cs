using System.Collections.Concurrent;
using System.Globalization;
using Microsoft.Extensions.Logging;

namespace PolActors.Cli.Terminal;

/// <summary>
/// The log of one command, behind <c>--verbose</c> and <c>--log FILE</c>. Without them the terminal still shows, once
/// each, the warnings of our own code: the failures that it has recovered from.
/// </summary>
/// <remarks>
/// One thread writes, from a bounded queue, so that a blocked terminal or disk never holds up an actor.
/// </remarks>
internal sealed class CommandLog : ILoggerProvider
{
    private const string OwnPrefix = "PolActors.";

    /// <summary>The category of what the user has been shown already, which goes only to the file.</summary>
    private const string ShownCategory = OwnPrefix + "Terminal";

    private const int MaxQueuedEntries = 10_000;

    /// <summary>A terminal that nobody reads must not keep the process from ending.</summary>
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(5);

    private readonly BlockingCollection<Entry> _queue = new(MaxQueuedEntries);
    private readonly HashSet<string> _warned = [];
    private readonly TextWriter _error;
    private readonly Thread _writer;
    private StreamWriter? _file;
    private int _dropped;

    /// <param name="path">The file to append to, if any.</param>
    /// <exception cref="InputException">It cannot be opened.</exception>
    public CommandLog(TextWriter error, bool isVerbose, string? path)
    {
        (_error, IsVerbose, _file) = (error, isVerbose, path is null ? null : Append(path));
        Factory = new LoggerFactory([this]);
        Shown = CreateLogger(ShownCategory);
        _writer = new Thread(WriteAll) { Name = "log", IsBackground = true };
        _writer.Start();
    }

    public bool IsVerbose { get; }

    public ILoggerFactory Factory { get; }

    /// <summary>For a copy of each message that the terminal gets by another way.</summary>
    public ILogger Shown { get; }

    /// <summary>Prints a warning above the progress bars, while there are any.</summary>
    public Action<string>? WarnOnDisplay { get; set; }

    public ILogger CreateLogger(string categoryName) => new Logger(this, categoryName);

    public void Dispose()
    {
        // An actor may still log, so the queue stays open, and a last entry ends the writer.
        if (_queue.TryAdd(Entry.Last, DrainTimeout) && _writer.Join(DrainTimeout))
        {
            _file?.Dispose();
        }
    }

    private static StreamWriter Append(string path)
    {
        try
        {
            return new(new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0))
            {
                AutoFlush = true,
            };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw InputException.In(path, $"--log cannot write here. {error.Message}", error);
        }
    }

    private void WriteAll()
    {
        foreach (var entry in _queue.GetConsumingEnumerable().TakeWhile(entry => !ReferenceEquals(entry, Entry.Last)))
        {
            var dropped = Interlocked.Exchange(ref _dropped, 0);
            var line = dropped == 0 ? $"{entry}" : $"{entry}\n    ({dropped} later entries came too fast to be kept)";
            try
            {
                Save(line);
                Show(entry, line);
            }
            catch (IOException)
            {
                // Standard error itself has failed, so there is nowhere left to say so.
            }
        }
    }

    private void Save(string line)
    {
        try
        {
            _file?.WriteLine(line);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            _file = null;
            Warn($"the log cannot be written, and the command goes on without it: {error.Message}");
        }
    }

    private void Show(Entry entry, string line)
    {
        if (entry.Category == ShownCategory)
        {
            return;
        }

        if (IsVerbose)
        {
            _error.WriteLine(line);
        }
        else if (entry.Level == LogLevel.Warning && IsOwn(entry.Category) && _warned.Add(entry.Text))
        {
            Warn(entry.Text);
        }
    }

    private void Warn(string warning) =>
        (WarnOnDisplay ?? (text => _error.WriteLine($"warning: {TerminalText.Printable(text)}")))(warning);

    private static bool IsOwn(string category) => category.StartsWith(OwnPrefix, StringComparison.Ordinal);

    private sealed record Entry(DateTime TimeUtc, LogLevel Level, string Category, string Text, Exception? Cause)
    {
        public static Entry Last { get; } = new(default, LogLevel.None, "", "", null);

        /// <summary>Further lines are indented, so that only an entry's first begins with a time.</summary>
        public override string ToString() => string.Create(
            CultureInfo.InvariantCulture,
            $"{TimeUtc:yyyy-MM-dd'T'HH:mm:ss.fff'Z'} {Level.ToString().ToLowerInvariant()} {Category}: ")
            + TerminalText.Printable($"{Text}\n{Cause}".TrimEnd().ReplaceLineEndings("\n    "));
    }

    private sealed class Logger(CommandLog log, string category) : ILogger
    {
        /// <summary>ASP.NET Core logs each request's address as information, and that may hold the token.</summary>
        private readonly bool _hasInformation = (log.IsVerbose || log._file is not null)
            && (IsOwn(category) || category.StartsWith("Akka", StringComparison.Ordinal));

        public bool IsEnabled(LogLevel logLevel) =>
            logLevel >= (_hasInformation ? LogLevel.Information : LogLevel.Warning);

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter)
        {
            if (IsEnabled(logLevel)
                && !log._queue.TryAdd(new(DateTime.UtcNow, logLevel, category, formatter(state, exception), exception)))
            {
                Interlocked.Increment(ref log._dropped);
            }
        }
    }
}
