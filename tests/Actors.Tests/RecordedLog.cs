using System.Threading.Channels;
using Microsoft.Extensions.Logging;

namespace PolActors.Actors.Tests;

/// <summary>A log whose entries a test can wait for.</summary>
internal sealed class RecordedLog : ILoggerFactory, ILogger
{
    private readonly Channel<(LogLevel Level, string Text)> _entries = Channel.CreateUnbounded<(LogLevel, string)>();

    public void Add(string notice) => _entries.Writer.TryWrite((LogLevel.None, notice));

    /// <summary>Passes over the entries before it.</summary>
    public async Task<(LogLevel Level, string Text)> WaitForAsync(string phrase)
    {
        using var deadline = new CancellationTokenSource(ChildProcess.Timeout);
        return await _entries.Reader.ReadAllAsync(deadline.Token)
            .FirstAsync(entry => entry.Text.Contains(phrase, StringComparison.Ordinal));
    }

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter) =>
        _entries.Writer.TryWrite((logLevel, $"{formatter(state, exception)} {exception}"));

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() => _entries.Writer.TryComplete();
}
